// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sensing/burst_search.h"

#include <deque>

namespace gr::radcom::sensing
{

//! Sample n lasts from the time n to n + 1. Frequencies are in cycles a sample.
struct pulse {
    double start, width;
    double power, background;
    double frequency, chirp;
    bool coded;   //!< Neither a tone nor a chirp explains it.
    bool certain; //!< If not, it takes a train of its like to be believed.
};

//! Finds and measures the pulses of a stream, in blocks at fixed positions.
class pulse_detector
{
public:
    //! The samples in a block, and those on either side that it looks at too.
    static constexpr int block = 1 << 18, margin = 2 * widest_pulse;

    //! `resolution` is the step of the ADC, or 0.
    explicit pulse_detector(double resolution) : d_least_power(resolution * resolution / 2) {}

    //! The pulses of each block that these samples complete. `last` completes all.
    std::vector<pulse> push(const gr_complex* samples, size_t count, bool last);
    //! The samples that have been searched.
    int64_t searched() const { return d_searched; }

private:
    //! One of the latest bursts that were not pulses.
    struct remembered {
        int width;
        double power;
        //! These two are not kept of a burst that is like noise.
        pulse measured = {};
        std::vector<gr_complex> samples = {};
        bool reported = false;
    };

    void search_block(std::vector<pulse>& out);
    bool repeats(const burst& candidate, std::vector<pulse>& out);
    bool is_part_of_link(const burst& candidate, const bursts& found) const;
    pulse measure(const burst& found) const;

    const double d_least_power;
    std::vector<gr_complex> d_held;
    int64_t d_first_held = 0, d_searched = 0, d_reported = 0;
    stretch d_signal;
    std::deque<remembered> d_recent;
};

} // namespace gr::radcom::sensing
