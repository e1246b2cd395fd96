// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/dc_tracker.h"
#include "dsp/sample_history.h"
#include "dsp/sample_range.h"

#include <deque>

namespace gr::radcom
{

//! A short stretch of a stream that is much stronger than the link around it.
struct burst {
    sample_range core;   //!< Where it is near its full power.
    sample_range extent; //!< Where it outweighs the link.
    gr_complex dc;       //!< The stream's offset there.
    float power;         //!< The mean over the core.
    float background;    //!< The power beside it.
    float link_power;    //!< The same, or that of the link when it is busy, whichever is more.
    bool steady;         //!< Whether its envelope is too even to be a piece of the link.

    int64_t middle() const { return core.begin + core.size() / 2; }
};

//! The stretch of `powers` within `region` where the strongest burst is near its full power.
sample_range find_core(const float* powers, sample_range region, float background);

/*!
 * Finds bursts by their energy, with no idea of their shape or of the link underneath.
 *
 * Windows of 8, 16, 32, ... samples are compared with their two flanks, so the edge of a packet is
 * no burst. They are also compared with the link's busy level, so a lone OFDM symbol is none
 * either.
 */
class burst_finder
{
public:
    static constexpr int widest = 2048;
    //! No step reads further back than this.
    static constexpr int max_reach = 5 * widest / 4 + 128;

    //! The link alone passes for a burst about once in exp(least_score) samples, or less often.
    burst_finder(int max_width, float least_score);

    //! The next step reads the samples up to here.
    int64_t wanted_until() const { return d_position + hop + d_reach; }
    //! No later burst reaches back before this.
    int64_t settled() const { return d_position - d_reach; }
    gr_complex dc() const { return d_dc.value(); }
    //! Searches one block, and appends its bursts in order.
    void step(const sample_history& raw, std::deque<burst>& found);

private:
    static constexpr int hop = 4096;
    static constexpr int cell = 4; //!< Samples in each step of d_sums.

    void measure(const sample_history& raw);
    void scan(int width);
    void confirm(sample_range window, int flank, float background);
    sample_range find_extent(sample_range core, int limit, float background) const;
    float mean_power(sample_range where) const;
    float correlation_length(sample_range left, sample_range right) const;

    int d_max_width, d_longest_window = 8, d_reach;
    float d_least_score;
    float d_held = 0, d_busy = 0; //!< The busy level, and the same with this block's rounding.
    int64_t d_position = 0;
    dc_tracker d_dc;

    // The block with its reach on either side. The private functions count from its start.
    std::vector<gr_complex> d_samples;
    std::vector<float> d_powers;
    std::vector<double> d_sums;
    std::vector<char> d_taken; //!< For each cell, whether a burst lies there.
    std::vector<burst> d_found;
};

} // namespace gr::radcom
