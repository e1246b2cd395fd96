// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom
{

//! Symbols y = x + interference + z. Each x is either known, or one of the points.
struct symbol_run {
    int count = 0;
    //! These hold `padded(count)` values.
    split_vector y, known;
    std::vector<float> is_known;
    std::vector<gr_complex> points;

    //! Makes all the symbols unknown, and 0.
    void reset(int size)
    {
        count = size;
        y = known = split_vector(padded(size));
        is_known.assign(padded(size), 0);
    }
};

//! What follows for each symbol from a radar's amplitude a and a noise variance: means given y.
struct ring_moments {
    std::vector<float> log_density;
    split_vector x, z;
    //! Of conj(x) z, which is the slope of the likelihood with the gain.
    split_vector xz;
    //! Of (r - a)², where r = |y - x|. Its expected value is `freedom` times the variance.
    std::vector<float> misfit, freedom;
    //! Of z along the radar's phasor, which is the slope of the likelihood with a.
    std::vector<float> outward;
    //! With a = 0 only: the log density under `ring_law::heavy_tail`.
    std::vector<float> log_heavy_tail;
};

void ring_posterior(const symbol_run& run, float amplitude, float variance, ring_moments& out);

//! Turns three rows of log densities into densities over the largest. Returns the sum of the
//! logs of those largest, over the first `count`.
double relative_densities(const float* const logs[3], int count, float* const out[3]);

} // namespace gr::radcom
