// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

#include <gnuradio/radcom/radar_types.h>

namespace gr::radcom
{

/*!
 * Samples a pulse as a receiver does: shifted to its carrier offset, low-pass filtered to the
 * stream's bandwidth, and taken at any delay.
 *
 * The filter is a Kaiser-windowed sinc that is flat to 0.42 of the sample rate, at half amplitude
 * at 0.5, and 80 dB down from 0.58, like the half-band filter that ends a radio's decimator.
 * Stream sample n stands for the interval from n to n + 1, so a pulse of width 8 at delay 0 lies
 * on samples 0 to 7.
 */
class pulse_renderer
{
public:
    //! The filter spreads a pulse by this many samples on either side.
    static constexpr int spread = 16;

    static void validate(const pulse_shape& shape);
    static double duration(const pulse_shape& shape);
    //! Samples that render() writes.
    static int length(const pulse_shape& shape);

    //! The pulse that starts at `spread + delay`, for a delay between -1 and 2.
    //! The carrier has phase 0 at the start of the pulse.
    void render(const pulse_shape& shape, double delay, double offset, gr_complex* out);

private:
    std::vector<float> d_taps;
    std::vector<gr_complex> d_shifted;
};

} // namespace gr::radcom
