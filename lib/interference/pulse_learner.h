// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/burst_finder.h"
#include "interference/pulse_fitter.h"
#include "interference/covariance_learner.h"

#include <deque>
#include <optional>

namespace gr::radcom
{

/*!
 * Learns one radar's model from its latest pulses.
 *
 * The link under a pulse is noise to the learning, until a receiver has decoded it and shows the
 * pulse again without it. Solving for the shape is dear. It is done when the evidence has grown by
 * a good share, or when pulses stop fitting it, and ever more rarely if that does not help.
 */
class pulse_learner
{
public:
    //! Where its tails call for it, a shape grows by up to this many samples at each end.
    static constexpr int max_growth = 192;
    //! A pulse is shown with this many spare samples at each end, for it to move into.
    static constexpr int slack = 8;
    //! With less weighted energy, a pulse may as well be noise.
    static constexpr float least_evidence = 5;

    pulse_learner(const stretch& seen, const burst& founder);

    const std::shared_ptr<const pulse_model>& model() const { return d_model; }
    //! Whether it has yet to see enough pulses without the link.
    bool young() const;
    //! The share of a burst that may differ from the shape, for it to be this radar's.
    float tolerance() const;

    //! Whether a pulse with so much evidence is worth showing.
    bool wants(float evidence, bool decoded);
    //! Keeps a pulse, in place of any earlier sight of it. `decoded` says that the link is out.
    void show(stretch seen, const pulse_estimate& pulse, bool decoded);
    //! Learns again if that is due. Returns by what factor the newest pulses then fit better.
    std::optional<float> learn();

private:
    struct example {
        stretch seen;
        pulse_fitter::result fit;
        bool decoded;
        bool fresh = true;
    };

    void refit(example& each, bool free_frequency);
    void judge_carrier();
    bool shape_due();
    float learn_shape();
    void solve();
    pulse_residual residual_of(const example& each);
    void publish();
    void follow_tails();
    float misfit_of_the_fresh() const;
    template <class Measure>
    float median_of(Measure measure) const;

    pulse_shape d_values;
    std::shared_ptr<const pulse_template> d_shape;
    std::shared_ptr<const pulse_model> d_model;
    std::deque<example> d_examples;
    int d_duration, d_grown[2] = {0, 0};
    bool d_wanders = true, d_excised = false;
    float d_roughness = 1;          //!< The share of a usual pulse that does not repeat.
    float d_known = 0, d_fresh = 0; //!< Evidence behind the model, and since.
    float d_patience = 1;           //!< Doubles each time that evidence makes the shape due.
    float d_misfit = 1;             //!< Of the recent pulses, over their noise.
    int d_rest = 0;                 //!< Pulses after which that makes the shape due.
    int d_since_shape = 0, d_since_covariance = 0, d_since_decoded = 0; //!< In pulses.
    covariance_learner d_covariance;
    pulse_fitter d_fitter;
};

} // namespace gr::radcom
