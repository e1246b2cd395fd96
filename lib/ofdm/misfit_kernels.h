// SPDX-License-Identifier: GPL-3.0-or-later
// The vector loops that judge a pulse by how near the constellation it leaves the data.
#pragma once

#include "coding/alphabet.h"
#include "ofdm/tracker_kernels.h"

namespace gr::radcom::misfit
{

//! values = data + gain * pulse + noise, element by element. Sizes are multiples of `simd_group`.
struct observation {
    //! Elements that share a constellation. With none, the data count as part of the noise.
    struct run {
        const alphabet* points;
        int first, end;
    };

    std::vector<run> runs;
    split_vector values;        //!< With any known data already taken away.
    std::vector<float> weight;  //!< The reciprocal of the noise variance.
    std::vector<float> unknown; //!< 1 where there is a point to find, and 0 elsewhere.
    split_vector pulse, slope;  //!< The unit pulse, and its derivative by delay.
};

struct gradient {
    float cost = 0;        //!< Weighted squared error, with the nearest points as the data.
    float sliced_cost = 0; //!< The part of it in runs that have a constellation.
    gr_complex pulse = 0;  //!< The error's weighted product with the pulse, and with its slope.
    gr_complex slope = 0;
};

//! Weighted products of the pulse and its slope.
struct curvature {
    float pulse = 0, slope = 0;
    gr_complex overlap = 0;
};

struct first_guess {
    gr_complex gain; //!< By least squares, with the unknown points taken as Gaussian noise.
    float deviation; //!< Of that gain.
    float period;    //!< A change of gain that moves the pulse's subcarriers by one point.
};

//! The cost of each of `count` gains.
void costs(const observation& seen, const gr_complex* gains, int count, float* out);

//! At the model gain * (pulse + shift * slope).
gradient evaluate(const observation& seen, const gr_complex& gain, float shift);

curvature measure_curvature(const observation& seen);

first_guess guess(const observation& seen);

//! Decides known + unknown * nearest point, and returns the weighted squared error.
float decide(const alphabet& points,
             const split_vector& known,
             const float* unknown,
             equalised_symbol& symbol);

} // namespace gr::radcom::misfit
