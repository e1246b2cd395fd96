// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/callback_blocks.h"
#include "common/packet_input.h"

#include <gnuradio/io_signature.h>

namespace gr::radcom
{
namespace
{

class transmitter_block : public burst_transmitter, public packet_input
{
public:
    transmitter_block(const std::string& name, size_t max_bytes, modulator modulate)
        : block(name,
                io_signature::make(0, 1, sizeof(uint8_t)),
                io_signature::make(1, 1, sizeof(gr_complex))),
          packet_input(max_bytes), d_modulate(std::move(modulate))
    {
    }

    uint64_t dropped() const override { return dropped_packets(); }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), d_sent == d_burst.size() && !has_queued());
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        try {
            if (d_sent == d_burst.size())
                begin_burst(available, inputs);
        } catch (const std::exception& error) {
            d_logger->error("{}", error.what());
            return WORK_DONE;
        }
        const int count = int(std::min<size_t>(room, d_burst.size() - d_sent));
        std::copy_n(d_burst.begin() + d_sent, count, static_cast<gr_complex*>(outputs[0]));
        d_sent += count;
        if (count > 0 && d_sent == d_burst.size())
            add_item_tag(0, nitems_written(0) + count - 1, pmt::mp("tx_eob"), pmt::PMT_T);
        return count;
    }

private:
    void begin_burst(const gr_vector_int& available, const gr_vector_const_void_star& inputs)
    {
        int used = 0;
        const auto next = inputs.empty() ? next_packet(nullptr, 0, used)
                                         : next_packet(static_cast<const uint8_t*>(inputs[0]),
                                                       available[0], used);
        consume_each(used);
        if (!next)
            return;
        d_burst = d_modulate(next->bytes);
        d_sent = 0;
        add_item_tag(0, nitems_written(0), pmt::mp("tx_sob"), pmt::PMT_T);
        if (!pmt::is_null(next->tx_time))
            add_item_tag(0, nitems_written(0), pmt::mp("tx_time"), next->tx_time);
    }

    const modulator d_modulate;
    std::vector<gr_complex> d_burst;
    size_t d_sent = 0;
};

} // namespace

burst_transmitter::sptr
burst_transmitter::make(const std::string& name, size_t max_bytes, modulator modulate)
{
    return gnuradio::make_block_sptr<transmitter_block>(name, max_bytes, std::move(modulate));
}

} // namespace gr::radcom
