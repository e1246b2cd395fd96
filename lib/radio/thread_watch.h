// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>

namespace gr::radcom
{

//! Tells whether a block's thread still runs. It outlives the block's `stop`, which may hang.
class thread_watch
{
public:
    explicit thread_watch(basic_block_sptr block) : d_block(std::move(block))
    {
        d_block->message_port_register_in(d_port);
        // A handler runs in the block's own thread, so what it leaves there ends with that.
        d_block->set_msg_handler(d_port, [token = d_token](const pmt::pmt_t&) {
            thread_local std::shared_ptr<int> held;
            held = token.lock();
        });
    }

    //! Call it each time that the flowgraph starts.
    void begin() { d_block->_post(d_port, pmt::PMT_T); }
    bool running() const { return d_original.use_count() > 1; }

private:
    const basic_block_sptr d_block;
    const pmt::pmt_t d_port = pmt::mp("radcom_watch");
    const std::shared_ptr<int> d_original = std::make_shared<int>();
    const std::weak_ptr<int> d_token = d_original;
};

} // namespace gr::radcom
