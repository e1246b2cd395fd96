// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/pulse_learner.h"

namespace gr::radcom
{

/*!
 * Takes radar pulses out of any stream. It subtracts those that a learnt shape explains, and blanks
 * the rest. Every other sample comes out as it went in, and at the same position.
 */
class blind_canceller
{
public:
    struct counts {
        int64_t cancelled = 0, blanked = 0;
    };

    explicit blind_canceller(int max_width);

    //! Without this, every pulse is blanked.
    void set_learning(bool learning) { d_learning = learning; }
    //! Appends the samples that no later pulse can change. With `last`, that is all of them.
    void push(const gr_complex* samples, int64_t count, bool last, std::vector<gr_complex>& out);
    counts pulses() const { return d_counts; }

private:
    void step(std::vector<gr_complex>& out, int64_t end);
    void remove(const burst& found);

    int d_reach; //!< How far from a burst its shape can lie.
    bool d_learning = true;
    sample_history d_samples;
    burst_finder d_finder;
    pulse_learner d_learner;
    std::deque<burst> d_bursts;
    sample_history d_cleaned;
    int64_t d_given = 0;
    counts d_counts;
    std::vector<gr_complex> d_rendered;
};

} // namespace gr::radcom
