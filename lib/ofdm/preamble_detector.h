// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_history.h"
#include "ofdm/echo_locator.h"

#include <gnuradio/fft/fft.h>

#include <optional>

namespace gr::radcom
{

/*!
 * Finds pairs of training symbols by their period, and confirms them by their content.
 *
 * Two samples a period apart count for as much as they are alike in size. The search is therefore
 * blind to the input level, and a pulse costs it only the samples that it covers.
 */
class preamble_detector
{
public:
    struct sighting {
        frame_timing timing; //!< Of the pair.
        numerology::training_kind kind;
    };

    explicit preamble_detector(const numerology& sizes);

    //! Searches on for the next pair, reading no sample from `until` on.
    std::optional<sighting> search(const sample_history& samples, gr_complex dc, int64_t until);
    //! Goes on with pairs that start at about `position`.
    void skip_to(int64_t position);
    //! No later pair starts before this.
    int64_t horizon() const { return d_position - 4 * d_sizes.symbol_length(); }

private:
    static constexpr int cell = 4; //!< The search moves in steps of so many samples.

    struct peak {
        int64_t end; //!< Of the pair, roughly.
        gr_complex correlation;
        float score;
    };

    std::optional<peak> scan(const sample_history& samples, gr_complex dc, int cells);
    std::optional<sighting>
    confirm(const sample_history& samples, gr_complex dc, const peak& found);
    float fold(const gr_complex* samples, gr_complex dc, double frequency);

    const numerology& d_sizes;
    int d_span; //!< Cells in the correlation window.
    int64_t d_position = 0;
    std::optional<peak> d_peak;
    split_vector d_products;
    std::vector<float> d_weights;

    fft::fft_complex_fwd d_forward;
    echo_locator d_locator;
    std::vector<split_vector> d_trainings;
    std::vector<std::vector<gr_complex>> d_expected_steps;
    std::vector<gr_complex> d_periods, d_steps;
    std::vector<float> d_powers;
};

} // namespace gr::radcom
