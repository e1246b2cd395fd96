// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

namespace gr::radcom
{

//! `cut_out` reads this many samples to either side.
constexpr int cut_out_reach = 16;

/*!
 * Takes a piece of a stream from between its samples, and shifts it in frequency:
 * out[n] = x(fraction + n) exp(2πj frequency n), for a fraction from 0 to 1.
 *
 * The shift follows the interpolation, which is good to -80 dB up to 0.42 of the sample rate.
 */
void cut_out(const gr_complex* x, double fraction, double frequency, int count, gr_complex* out);

} // namespace gr::radcom
