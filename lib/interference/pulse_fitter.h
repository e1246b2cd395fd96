// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/pulse_template.h"

namespace gr::radcom
{

//! Least-squares fit of one pulse to raw samples, with everything else taken as white noise.
class pulse_fitter
{
public:
    struct result {
        pulse_estimate pulse;
        double frequency = 0;   //!< Carrier offset beyond the template's, in cycles a sample.
        double information = 0; //!< The reciprocal of that frequency's variance.
    };

    //! The fit moves a pulse by less than this many samples.
    static constexpr int max_shift = 3;

    /*!
     * Refines `start` by Gauss-Newton steps. `samples` points at position start.first(), and may
     * be read from max_shift before that to max_shift past the template's length.
     * The fitted pulse's samples, at a gain of 1, are then in fitted().
     */
    result fit(const pulse_template& shape,
               const gr_complex* samples,
               const pulse_estimate& start,
               bool free_frequency);

    const std::vector<gr_complex>& fitted() const { return d_model; }

private:
    std::vector<gr_complex> d_model, d_slope, d_carrier;
};

} // namespace gr::radcom
