// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/restart_gap.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <set>

namespace gr::radcom
{
namespace
{

int inputs(const block_sptr& block)
{
    return block && block->detail() ? block->detail()->ninputs() : 0;
}

int unread(const block_sptr& block, int port)
{
    const buffer_reader_sptr reader = port < inputs(block) ? block->detail()->input(port) : nullptr;
    return reader ? reader->items_available() : 0;
}

//! The block that feeds an input, unless that is gone.
block_sptr writer(const block_sptr& block, int port)
{
    try {
        const buffer_reader_sptr reader = block->detail()->input(port);
        return reader ? reader->buffer()->link() : nullptr;
    } catch (const std::bad_weak_ptr&) {
        return nullptr;
    }
}

bool leads_to(const block_sptr& block, const std::set<block_sptr>& known)
{
    for (int port = 0; port < inputs(block) && !known.count(block); ++port)
        if (leads_to(writer(block, port), known))
            return true;
    return known.count(block);
}

//! Where streams meet, as an echo and its noise do, the one that shares a source with our other
//! inputs is the one to keep in step. Failing that, the first is.
int main_input(const block_sptr& block, const std::set<block_sptr>& known)
{
    for (int port = 0; port < inputs(block); ++port)
        if (leads_to(writer(block, port), known))
            return port;
    return 0;
}

} // namespace

void restart_gap::measure()
{
    const block_sptr owner = std::static_pointer_cast<gr::block>(d_owner.to_basic_block());
    d_ways.assign(inputs(owner), {});
    // After a stream's end, whatever comes is a new one.
    if (d_ways.empty() || owner->detail()->done()) {
        d_ways.clear(), d_ahead.clear();
        return;
    }
    std::set<block_sptr> known;
    for (size_t input = 0; input < d_ways.size(); ++input) {
        double rate = 1;
        block_sptr block = owner;
        for (int port = int(input); inputs(block); port = main_input(block, known)) {
            d_ways[input].push_back({block, port, unread(block, port), rate});
            if ((block = writer(block, port))) {
                rate *= block->relative_rate();
                if (!inputs(block))
                    known.insert(block);
            }
        }
    }
}

int64_t restart_gap::settle()
{
    std::vector<int64_t> lost;
    for (const auto& way : std::exchange(d_ways, {})) {
        double total = 0;
        // A new buffer starts with the zeros of its reader's history.
        for (const stage& each : way)
            total += each.rate * (each.unread - unread(each.reader.lock(), each.port));
        lost.push_back(std::llround(total) - ahead(lost.size()));
    }
    int64_t gap = 0;
    for (const int64_t count : lost)
        gap = std::max(gap, count);
    d_ahead.clear();
    for (const int64_t count : lost)
        d_ahead.push_back(gap - count);
    return gap;
}

bool restart_gap::skip(const gr_vector_int& available)
{
    bool any = false;
    for (size_t port = 0; port < std::min(d_ahead.size(), available.size()); ++port) {
        const int count = int(std::min<int64_t>(d_ahead[port], available[port]));
        any |= d_ahead[port] > 0;
        d_ahead[port] -= count;
        d_owner.consume(int(port), count);
    }
    return any;
}

} // namespace gr::radcom
