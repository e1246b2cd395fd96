// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::radcom
{

/*!
 * Counts the samples that a restart of the flowgraph takes from a block's inputs.
 *
 * On `unlock()`, and on `start()` after `stop()`, GNU Radio empties every buffer. Each input loses
 * what was on its way from the source, so the inputs slip against each other and against the
 * stream's time. They are in step again once each has skipped what it is `ahead`.
 */
class restart_gap
{
public:
    explicit restart_gap(gr::block& owner) : d_owner(owner) {}

    //! For `check_topology`, the one call that comes while the old buffers stand still.
    void measure();
    //! For `start`. Returns how many samples are missing from every input, once they are in step.
    int64_t settle();

    int64_t ahead(size_t port) const { return port < d_ahead.size() ? d_ahead[port] : 0; }
    //! Consumes what is ahead. Returns false if nothing was.
    bool skip(const gr_vector_int& available);

private:
    //! One buffer on the way to an input.
    struct stage {
        std::weak_ptr<gr::block> reader;
        int port, unread;
        //! Of the input's samples, for each of this buffer's items.
        double rate;
    };

    gr::block& d_owner;
    std::vector<std::vector<stage>> d_ways;
    std::vector<int64_t> d_ahead;
};

} // namespace gr::radcom
