// SPDX-License-Identifier: GPL-3.0-or-later
// The vector loops that judge a pulse by how near the constellation it leaves the data.
#pragma once

#include "constellation/alphabet.h"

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

//! The cost of each of `count` gains.
void costs(const observation& seen, const gr_complex* gains, int count, float* out);

//! At the model `pulse_gain` * pulse + `slope_gain` * slope.
gradient evaluate(const observation& seen, gr_complex pulse_gain, gr_complex slope_gain);

//! Writes known + unknown * nearest point, and returns the weighted squared error.
float decide(const alphabet& points,
             const split_vector& values,
             const split_vector& known,
             const float* unknown,
             const float* weight,
             split_vector& decided);

} // namespace gr::radcom::misfit
