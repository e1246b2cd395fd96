// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/pulse_template.h"

namespace gr::radcom
{

/*!
 * All that is known of one radar's pulses, for a gain of 1. No real pulse repeats exactly. What is
 * left of one once `shape` is fitted has a covariance: a few directions, plus a power a sample.
 */
struct pulse_model {
    std::shared_ptr<const pulse_template> shape;
    int origin = 0;       //!< Samples that the shape has gained in front since it was founded.
    bool trusted = false; //!< Whether subtracting the shape does more good than harm.
    bool wanders = false; //!< Whether each pulse has a carrier of its own.

    // Each is as long as the shape, or empty.
    std::vector<std::vector<gr_complex>> directions = {}; //!< Scaled by their deviations.
    std::vector<float> directions_power = {};             //!< The sum of their powers.
    std::vector<float> variance = {};                     //!< Of all the rest.
};

} // namespace gr::radcom
