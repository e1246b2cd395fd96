// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom
{

//! How the likelihood of a point falls off with its distance r from the symbol.
enum class ring_law {
    rice,      //!< (3).
    gaussian,  //!< exp(-(r - radius)²): (6), and with no radius (5).
    heavy_tail //!< 1 / (r² + heavy_tail_core), for interference of any amplitude.
};

constexpr float heavy_tail_core = 4;

//! Symbols and points, in units of the noise's RMS. Each point has a ring of `radius` around it.
struct ring_problem {
    std::vector<gr_complex> points;
    ring_law law = ring_law::gaussian;
    float radius = 0;
    //! The distance at which the likelihood peaks, squared, less radius².
    float peak = 0;

    split_vector symbols;
    //! |symbol|² - radius², worked out before either was rounded to a float.
    std::vector<float> excess;
};

//! Both work on `count` symbols, in whole groups.
void ring_decide(const ring_problem& problem, int count, int32_t* indices);
//! Writes ln P(1)/P(0) for bit b of symbol n, counted from the highest, to llr[b * count + n].
void ring_soft_bits(const ring_problem& problem, int count, int bits, float* llr);

} // namespace gr::radcom
