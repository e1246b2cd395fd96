// SPDX-License-Identifier: GPL-3.0-or-later
// The vector loops of mixture_decoder. Each lane holds one interference hypothesis.
#pragma once

#include "coding/alphabet.h"

namespace gr::radcom::mixture
{

//! One received frame and the hypotheses, all divided by the channel gains.
struct frame {
    const alphabet& points;
    int positions; //!< N * L.
    //! (block, position, real then imaginary, lane), with `simd_group` hypotheses a block.
    const float* table;
    const gr_complex* received;
    const float* weights; //!< |gain|² over the noise variance.

    const float* entry(int block, int position) const
    {
        return table + (size_t(block) * positions + position) * 2 * simd_group;
    }
};

//! Positions that are decoded together.
struct group {
    int first, stride, count;

    int operator[](int n) const { return first + n * stride; }
    group part(int from, int to) const { return {(*this)[from], stride, to - from}; }
};

//! Adds each hypothesis's distance to its nearest word to `costs`, and returns the least total.
//! Stops early once that exceeds `limit`.
float add_nearest_costs(const frame& y, group positions, int block, float limit, float* costs);

//! The same, but for -ln of the likelihood summed over all words, and with no early stop.
void add_marginal_costs(const frame& y, group positions, int block, float* costs);

//! Whether `point` is the nearest at `position` under every hypothesis that has any mass.
bool all_prefer(
    const frame& y, int position, int point, const std::vector<int>& blocks, const float* mass);

//! Fills `factors` with each hypothesis's likelihood of `point`, over that of its nearest point.
//! Returns false instead if all of them are below exp(-limit).
bool point_factors(const frame& y,
                   int position,
                   int point,
                   const std::vector<int>& blocks,
                   float limit,
                   float* factors);

//! Adds the sum over the block's hypotheses of mass * P(point | hypothesis) to `posterior`.
void add_posterior(const frame& y, int position, int block, const float* mass, float* posterior);

//! Writes a * b to `product`, and returns its sum. `count` is a multiple of `simd_group`.
float scale_mass(const float* a, const float* b, int count, float* product);

} // namespace gr::radcom::mixture
