// SPDX-License-Identifier: GPL-3.0-or-later
// Loops over arrays, on the best vector instructions that the processor has.
// VOLK 2.5 has some of these, but its unaligned dot product crashes and its calls cost more than
// the work on one OFDM symbol.
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom
{

//! The sum of conj(a[n]) * b[n].
gr_complex inner(const gr_complex* a, const gr_complex* b, int count);

//! out[n] = a[n] * b[n].
void multiply(const gr_complex* a, const gr_complex* b, int count, gr_complex* out);

//! out[at + n] = a[n] * b[n], in whole groups. `out` may be `a` or `b` when `at` is 0.
void multiply_split(const split_vector& a, const split_vector& b, split_vector& out, int at);

//! out[n] -= gain * samples[n].
void subtract_scaled(const gr_complex* samples, gr_complex gain, int count, gr_complex* out);

//! out[n] = (samples[n] - offset) * scale.
void recentre(
    const gr_complex* samples, gr_complex offset, float scale, int count, gr_complex* out);

//! out[n] = |samples[n]|².
void powers(const gr_complex* samples, int count, float* out);

//! Multiplies samples[n] by gain * exp(2πj frequency n).
void rotate(gr_complex* samples, int count, gr_complexd gain, double frequency);

//! out[at + n] = samples[n].
void split(const gr_complex* samples, int count, split_vector& out, int at);

//! The weighted sum of four rows of `count` samples that follow each other, in whole groups.
void blend(const gr_complex* rows, int count, const float* weights, gr_complex* out);

//! The value that would be at count / 2 after sorting. None may be NaN.
float median(const float* values, int count);

//! The instruction set that the vector loops run on.
const char* vector_target();

} // namespace gr::radcom
