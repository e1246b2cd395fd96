// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/burst_finder.h"
#include "interference/pulse_fitter.h"

#include <functional>
#include <memory>
#include <optional>

namespace gr::radcom
{

/*!
 * Bursts that look alike, and the shape that is learnt from the latest of them.
 *
 * The link under a pulse is noise to the learning, until a receiver has decoded it and takes it
 * away. The shape is learnt again whenever the evidence has grown by a good share.
 */
class pulse_family
{
public:
    //! A burst as this family's shape explains it.
    struct match {
        pulse_estimate pulse;
        float leftover; //!< The energy that the fit leaves in the burst's extent.
        bool explained; //!< Whether that is about as much as the link alone would have.
    };

    //! Overwrites some of the samples at a place with what is left once the link's data are taken
    //! away, and their weights with one over the noise power.
    using data_remover = std::function<void(sample_range, gr_complex* samples, float* weights)>;

    //! Where its tails call for it, a shape grows by up to this many samples at each end.
    static constexpr int max_growth = 192;
    //! How far beyond a burst's extent the stream is read, and its shape may lie.
    static constexpr int reach(int max_width) { return 3 * max_width / 4 + 200 + max_growth; }

    pulse_family(const sample_history& raw, const burst& founder);

    //! Nothing if the burst is of another kind.
    std::optional<match> compare(const sample_history& raw, const burst& found);
    //! Keeps a burst to learn from, unless the shape has been steady of late.
    void add(const sample_history& raw, const burst& found, const pulse_estimate& pulse);
    void remove_data(sample_range where, const data_remover& remover);
    //! Learns again if that is due. Returns by what factor the newest pulses then fit better.
    std::optional<float> learn(int64_t now);

    //! Whether the shape is steady, and has no use for this burst of its own width.
    bool resting_at(const burst& found) const
    {
        return found.core.begin < d_rest_until &&
               std::abs(found.core.size() - d_width) <= 2 + d_width / 8;
    }
    //! Whether subtracting the shape does more good than blanking.
    bool repeats() const { return d_repeats; }
    const std::shared_ptr<const pulse_template>& shape() const { return d_shape; }

private:
    struct example {
        int64_t first; //!< The position of its samples.
        std::vector<gr_complex> samples;
        std::vector<float> weights;
        pulse_estimate pulse; //!< Of the untrimmed shape.
        float link_power;
        float misfit = 1;   //!< The weighted error of each sample.
        float leftover = 0; //!< The error's power under the shape's core, over the link's.
        float evidence = 0; //!< The weighted energy of its pulse.
        float credited = 0; //!< The part of that from which the shape was learnt.
        sample_range where() const { return {first, first + int64_t(samples.size())}; }
    };

    void keep(const sample_history& raw, const burst& found, const pulse_estimate& pulse);
    void fit(example& each);
    void solve();
    void publish();
    void follow_tails();
    void grow(int front, int back);
    float misfit_of_the_newest() const;

    int d_duration;           //!< Of the untrimmed shape, in samples.
    int d_width;              //!< Of the founder's core.
    int d_middle;             //!< Where that core's middle lies in the untrimmed shape.
    int d_length, d_capacity; //!< Samples in an example, and how many examples are kept.
    int d_grown[2] = {0, 0};
    std::deque<example> d_examples;
    pulse_shape d_values;
    std::optional<pulse_template> d_untrimmed;

    std::shared_ptr<const pulse_template> d_shape;
    int d_trimmed = 0; //!< Samples cut from the front.
    bool d_repeats = false;
    float d_known = 0; //!< The evidence behind the shape. It fades as further pulses come.
    int64_t d_rest_until = 0;

    pulse_fitter d_fitter;
    std::vector<gr_complex> d_model, d_slope, d_samples;
};

} // namespace gr::radcom
