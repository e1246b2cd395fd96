// SPDX-License-Identifier: GPL-3.0-or-later
// The loops that touch every sample. A sample's size is |I| + |Q|.
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom::sensing
{

constexpr float impossible_size = 1e18f;

//! Exact zeros stand for lost samples, as do NaN and what is too large to square.
inline bool is_measurement(gr_complex z)
{
    const float size = std::abs(z.real()) + std::abs(z.imag());
    return size > 0 && size < impossible_size;
}

//! Of the measurements.
float largest_size(const gr_complex* samples, int count);

/*!
 * out[n] = (samples[n] - offset) * gain, or 0 if that is no measurement. running[n] is the energy
 * of `out` before n, for n up to and including `count`.
 */
void centre_and_accumulate(const gr_complex* samples,
                           int count,
                           gr_complex offset,
                           float gain,
                           gr_complex* out,
                           double* running);

} // namespace gr::radcom::sensing
