// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_grid.h"
#include "interference/pulse_template.h"

namespace gr::radcom
{

/*!
 * Suggests where a pulse may be that is too weak to stand out of the signal.
 *
 * Two matched filters take turns. One runs on the samples. The other runs on the errors left by
 * slicing, which hold the pulse free of data wherever it is too weak to cause a wrong decision.
 */
class pulse_spotter
{
public:
    explicit pulse_spotter(frame_grid& grid);

    void reset(const pulse_template* shape);
    //! The likeliest delays first. The gains are not set.
    const std::vector<pulse_estimate>& suggest(int symbol);

private:
    void prepare();
    void project_errors(int symbol);
    void correlate();
    void pick_peaks(int64_t first_sample, size_t count, std::vector<pulse_estimate>& out);

    frame_grid& d_grid;
    const pulse_template* d_shape = nullptr;
    bool d_prepared = false;
    pulse_template::span d_taps{};
    std::vector<gr_complex> d_filters[2]; //!< For the delays 0 and 1/2.
    std::vector<float> d_emphasis;        //!< Favours the slots where the pulse is weak.
    float d_energy = 0;                   //!< Of the pulse, in the occupied band.

    split_vector d_slots, d_signal, d_output;
    std::vector<gr_complex> d_window;
    std::vector<float> d_scores; //!< Two a sample.
    std::vector<int> d_peaks;
    std::vector<pulse_estimate> d_from_errors, d_from_samples, d_suggestions;
};

} // namespace gr::radcom
