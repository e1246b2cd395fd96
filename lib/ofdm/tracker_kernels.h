// SPDX-License-Identifier: GPL-3.0-or-later
// The vector loops of channel_tracker and channel_smoother. Every array has one entry a slot.
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom
{

//! One OFDM symbol after equalisation.
struct equalised_symbol {
    split_vector inverse; //!< The reciprocal of the channel.
    split_vector values;
    split_vector decided;      //!< The nearest points, or the known values.
    std::vector<float> weight; //!< |channel|² over the noise variance. 0 where no slot is live.
    float misfit = 0;          //!< Weighted squared error. About one a live slot, on noise.

    explicit equalised_symbol(int slots)
        : inverse(slots), values(slots), decided(slots), weight(slots)
    {
    }
};

namespace tracking
{

//! received = channel * sent * exp(j (phase + slope * frequency)) + dc * dc_spectrum + noise.
struct model {
    std::vector<float> frequency; //!< In subcarriers from the centre, and rising by one.
    split_vector channel, inverse;
    std::vector<float> gain; //!< |channel|².
    split_vector dc_spectrum;
    gr_complex dc = 0;
    float noise = 1;
};

struct alignment {
    double phase, slope; //!< Radians at the centre, and radians a subcarrier.
};

//! Sums over the slots of a symbol's products with what was sent.
struct moments {
    gr_complex plain, by_frequency, by_frequency_squared;
    gr_complex dc; //!< The error's product with the DC spectrum.
    float error;   //!< Its energy, before equalisation.
};

//! Running sums for the channel's estimate.
struct average {
    split_vector sum; //!< Of received * conj(sent), turned back to the first symbol.
    std::vector<float> weight;
};

//! Fills in `inverse` and `gain` from `channel`, and returns the sum of the gains.
float invert(model& state);

//! Fills all of `out` but its decisions.
void equalise(const model& state,
              alignment turn,
              const split_vector& received,
              equalised_symbol& out);

moments measure(const model& state, const equalised_symbol& symbol);

//! Adds a symbol that is still off by the small angles `turn`.
void accumulate(const model& state,
                const equalised_symbol& symbol,
                alignment turn,
                float trust,
                average& totals);

//! A banded matrix. Each group of slots reads `width` slots from its entry in `first` on.
struct band {
    int width;
    std::vector<int> first;
    std::vector<float> taps; //!< (group, slot read, slot written).
};

void filter(const band& matrix, const split_vector& in, split_vector& out);

} // namespace tracking
} // namespace gr::radcom
