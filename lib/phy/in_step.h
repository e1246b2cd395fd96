// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/restart_gap.h"

#include <gnuradio/io_signature.h>

#include <cstring>

namespace gr::radcom
{

//! Passes streams on, and keeps them in step when a restart has taken more from one than another.
class in_step : public gr::block
{
public:
    explicit in_step(const std::vector<int>& item_sizes)
        : block("radcom_in_step", streams(item_sizes), streams(item_sizes)), d_sizes(item_sizes)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    bool check_topology(int, int) override
    {
        d_gap.measure();
        return true;
    }

    bool start() override
    {
        d_gap.settle();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_gap.skip(available))
            return 0;
        const int count = std::min(room, *std::min_element(available.begin(), available.end()));
        std::vector<tag_t> tags;
        for (size_t port = 0; port < inputs.size(); ++port) {
            std::memcpy(outputs[port], inputs[port], size_t(count) * d_sizes[port]);
            get_tags_in_window(tags, port, 0, count);
            for (tag_t& tag : tags) {
                tag.offset += nitems_written(port) - nitems_read(port);
                add_item_tag(port, tag);
            }
        }
        consume_each(count);
        return count;
    }

private:
    static io_signature::sptr streams(const std::vector<int>& sizes)
    {
        return io_signature::makev(int(sizes.size()), int(sizes.size()), sizes);
    }

    const std::vector<int> d_sizes;
    restart_gap d_gap{*this};
};

} // namespace gr::radcom
