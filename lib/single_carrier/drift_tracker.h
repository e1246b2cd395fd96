// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>

namespace gr::radcom::single_carrier
{

/*!
 * A Kalman filter for a quantity that drifts along a line, such as a phase or a delay.
 *
 * It takes slopes and curvatures of a log-likelihood in place of measurements, and may be corrected
 * several times from the same run of symbols.
 */
class drift_tracker
{
public:
    //! A standard deviation of the value, and one of its change from symbol to symbol.
    struct doubt {
        double value, rate;
    };

    drift_tracker() = default;
    //! `wander` is that of one symbol's random step.
    drift_tracker(double value, double rate, doubt initial, doubt wander)
        : d_value(value), d_rate(rate), d_wander(wander),
          d_prior{initial.value * initial.value, 0, initial.rate * initial.rate},
          d_posterior(d_prior)
    {
    }

    //! At `offset` symbols from the centre of the run.
    double at(double offset) const { return d_value + d_rate * offset; }
    double rate() const { return d_rate; }
    double variance() const { return d_prior.a; }

    //! Ends a run, and moves the centre on.
    void advance(double symbols)
    {
        const symmetric& p = d_posterior;
        d_prior = {p.a + symbols * (2 * p.b + symbols * p.c + d_wander.value * d_wander.value),
                   p.b + symbols * p.c, p.c + symbols * d_wander.rate * d_wander.rate};
        d_posterior = d_prior;
        d_value = at(symbols);
        d_moved[0] = d_moved[1] = 0;
    }

    void observe(double offset, double slope, double curvature)
    {
        d_slope[0] += slope, d_slope[1] += slope * offset;
        d_curvature.a += curvature, d_curvature.b += curvature * offset;
        d_curvature.c += curvature * offset * offset;
    }

    //! One Newton step on what was observed, of at most `limit` in the value. Returns the
    //! log-likelihood that it should gain.
    double correct(double limit)
    {
        const symmetric pull = d_prior.inverse();
        d_posterior =
            symmetric{pull.a + d_curvature.a, pull.b + d_curvature.b, pull.c + d_curvature.c}
                .inverse();
        const double first = d_slope[0] - pull.a * d_moved[0] - pull.b * d_moved[1];
        const double second = d_slope[1] - pull.b * d_moved[0] - pull.c * d_moved[1];
        const double step =
            std::clamp(d_posterior.a * first + d_posterior.b * second, -limit, limit);
        const double tilt = std::clamp(d_posterior.b * first + d_posterior.c * second,
                                       -limit / tilt_reach, limit / tilt_reach);
        d_value += step, d_moved[0] += step, d_rate += tilt, d_moved[1] += tilt;
        d_slope[0] = d_slope[1] = 0, d_curvature = {};
        return (step * first + tilt * second) / 2;
    }

private:
    //! A step in the rate may move the value by the limit, this many symbols away.
    static constexpr double tilt_reach = 64;

    struct symmetric {
        double a = 0, b = 0, c = 0;

        symmetric inverse() const
        {
            const double determinant = a * c - b * b;
            return {c / determinant, -b / determinant, a / determinant};
        }
    };

    double d_value = 0, d_rate = 0;
    doubt d_wander{};
    symmetric d_prior, d_posterior, d_curvature;
    double d_slope[2] = {}, d_moved[2] = {};
};

} // namespace gr::radcom::single_carrier
