// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <deque>
#include <optional>
#include <vector>

namespace gr::radcom
{

/*!
 * Foresees a radar's pulses from the times of some others. The train may be staggered, and half
 * of its pulses may have been missed. Times are in samples.
 */
class pulse_timing
{
public:
    //! Times that differ by less are the same pulse's.
    static constexpr double tolerance = 1.5;

    //! `weight` is in proportion to the reciprocal of the time's variance.
    void add(double time, double weight);
    //! The first pulse after `time`, if that is not too far from the known ones to tell.
    std::optional<double> next(double time);

private:
    struct arrival {
        double time, weight;
    };

    double first_after(double time) const;
    void find_period();
    void fit_lines(size_t count);

    std::deque<arrival> d_arrivals; //!< In order.
    double d_period = 0;            //!< Of the whole stagger.
    std::vector<double> d_anchors;  //!< One pulse of each place in the stagger.
    int d_unused = 0;               //!< Arrivals since those were fitted.
};

} // namespace gr::radcom
