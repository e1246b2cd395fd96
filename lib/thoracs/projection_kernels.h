// SPDX-License-Identifier: GPL-3.0-or-later
// The loops between the pulse designer's transforms. Where a value is 0, its phase is taken as 0.
#pragma once

#include <gnuradio/gr_complex.h>

namespace gr::radcom
{

//! out[n] = now[n] + momentum * (now[n] - before[n]).
void extrapolate(
    const gr_complex* now, const gr_complex* before, float momentum, int count, gr_complex* out);

//! out[n] has the phase of values[n], and the modulus moduli[n].
void impose_moduli(const gr_complex* values, const float* moduli, int count, gr_complex* out);

//! out[n] has the phase of a[n] + b[n], and the modulus 1.
void unit_sum(const gr_complex* a, const gr_complex* b, int count, gr_complex* out);

} // namespace gr::radcom
