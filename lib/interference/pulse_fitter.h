// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/pulse_template.h"

namespace gr::radcom
{

//! Weighted least squares for one pulse's gain, delay and carrier.
class pulse_fitter
{
public:
    struct result {
        pulse_estimate pulse;
        float evidence = 0;     //!< The pulse's weighted energy.
        float misfit = 0;       //!< That of what is left.
        double information = 0; //!< The reciprocal of its frequency's variance.
        bool sweeps =
            false; //!< Whether a change of frequency looks like one of delay, as in a chirp.
    };

    //! The fit moves a pulse by less than this many samples.
    static constexpr int max_shift = 3;

    /*!
     * Refines `start` by Gauss-Newton steps. `samples` and `weights` point at position
     * start.first(), and may be read from max_shift before that to max_shift past the template's
     * length. Null weights are all 1. The frequency is fitted only where the pulse is clear.
     */
    result fit(const pulse_template& shape,
               const gr_complex* samples,
               const float* weights,
               const pulse_estimate& start,
               bool free_frequency);

    //! Makes fitted() and slope() those of this pulse.
    void render(const pulse_template& shape, const pulse_estimate& pulse);
    //! The last pulse's samples at a gain of 1, and their derivative by its delay.
    const std::vector<gr_complex>& fitted() const { return d_model; }
    const std::vector<gr_complex>& slope() const { return d_slope; }

private:
    std::vector<gr_complex> d_model, d_slope;
    std::vector<float> d_ones;
};

} // namespace gr::radcom
