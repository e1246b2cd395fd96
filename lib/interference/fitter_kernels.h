// SPDX-License-Identifier: GPL-3.0-or-later
// The vector loop of pulse_fitter.
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom
{

/*!
 * Weighted inner products between a unit pulse (m), its derivatives by delay (t) and by frequency
 * (f), and what is left of the samples once it is taken away (r). The first of each pair is
 * conjugated.
 */
struct fit_products {
    gr_complex gain; //!< By least squares.
    float mm, tt, ff, rr;
    gr_complex mt, mf, tf, tr, fr;
};

//! `count` is a multiple of `simd_group`. A change of frequency keeps the phase at `centre`.
fit_products measure_fit(const gr_complex* model,
                         const gr_complex* slope,
                         const gr_complex* samples,
                         const float* weights,
                         int count,
                         float centre);

} // namespace gr::radcom
