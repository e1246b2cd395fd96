// SPDX-License-Identifier: GPL-3.0-or-later
// The error rate of a decoder that prefers the point at a given distance, and its gradient.
//
// Radar and noise carry a symbol from its point along a ray of uniform angle. Along that ray a
// rival point wins beyond both their bisector and an ellipse with the two as foci, and short of
// both. So the decision is right on one interval, and only the angle is left to sum over.
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom::single_carrier
{

//! How far radar and noise carry a symbol: the log of each tail, at evenly spaced distances.
struct distance_tails {
    double amplitude; //!< The radar's.
    double first, step;
    std::vector<double> log_below, log_above;
};

struct ray_result {
    double error_rate = 0;
    //! With respect to each point's real and imaginary part.
    std::vector<gr_complexd> gradient;
    //! The probability that point m is sent and k decided, at [m * points + k].
    std::vector<double> confusion;
};

//! Sums over `angles` rays from each point. All lengths are in units of the noise's RMS.
ray_result ray_errors(const std::vector<gr_complexd>& points,
                      const distance_tails& tails,
                      double distance,
                      int angles);

} // namespace gr::radcom::single_carrier
