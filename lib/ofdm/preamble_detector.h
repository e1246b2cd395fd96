// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_history.h"
#include "ofdm/frame_format.h"

#include <gnuradio/fft/fft.h>

#include <deque>

namespace gr::radcom
{

//! Where a frame is, and how to look at it.
struct frame_timing {
    int64_t window;   //!< Position of the first symbol's DFT window.
    int lead;         //!< The window opens this long before the middle of the channel's echoes.
    double frequency; //!< Carrier offset, in cycles a sample.
    float amplitude;  //!< RMS of the training symbols.
};

/*!
 * Finds the two training symbols by their period, and confirms them by their content.
 *
 * The search uses only the samples' phases. It is therefore blind to the input level, and a pulse
 * that was not cancelled costs it those few samples, however strong they are.
 */
class preamble_detector
{
public:
    //! Carrier offsets are searched this far, in cycles a sample.
    static constexpr double max_offset = 0.05;

    struct candidate {
        int64_t start; //!< Roughly where the frame begins.
        gr_complex correlation;
    };

    explicit preamble_detector(const frame_format& format);

    //! Searches on, up to position `end`, and appends what it finds.
    void
    scan(const sample_history& samples, int64_t end, gr_complex dc, std::deque<candidate>& out);
    //! No later candidate starts before this.
    int64_t horizon() const { return d_position - 4 * d_format.symbol_length(); }

    std::optional<frame_timing>
    confirm(const sample_history& samples, gr_complex dc, const candidate& found);

private:
    float fold(const gr_complex* samples, gr_complex dc, double frequency);
    std::optional<int> whole_offset();
    int echo_centre(int shift);

    const frame_format& d_format;
    int d_span; //!< Products in the correlation window.
    int64_t d_position = 0;
    split_vector d_phases, d_products; //!< Each starts with the tail of the last scan.
    std::optional<candidate> d_peak;

    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_reverse;
    std::vector<gr_complex> d_periods, d_steps, d_expected_steps;
    std::vector<float> d_powers, d_taper;
};

} // namespace gr::radcom
