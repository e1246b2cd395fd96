// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/bounded_port.h"
#include "phy/sample_input.h"
#include "single_carrier/stream_receiver.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/radcom/single_carrier_receiver.h>

#include <atomic>

namespace gr::radcom::single_carrier
{
namespace
{

class receiver_block : public single_carrier_receiver, public sample_input
{
public:
    receiver_block(const single_carrier_config& config, single_carrier_method method)
        : block("single_carrier_receiver",
                io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(0, 0, 0)),
          sample_input(config.sample_rate), d_receiver(config), d_method(method)
    {
    }

    void set_method(single_carrier_method method) override { d_method = method; }

private:
    int64_t position() const override { return d_receiver.position(); }

    void receive(const gr_complex* samples, int count, bool last) override
    {
        const reading_options options{d_method,
                                      d_symbols.has_listener() || d_raw_symbols.has_listener(),
                                      d_soft_bits.has_listener()};
        std::vector<received_frame> frames;
        d_receiver.push(samples, count, options, frames);
        if (last)
            d_receiver.finish(options, frames);
        for (const received_frame& frame : frames)
            publish(frame);
    }

    void publish(const received_frame& frame)
    {
        pmt::pmt_t fields = describe(frame.counter, frame.start, frame.frequency, frame.snr_db);
        add(fields, "inr_db", pmt::from_double(frame.inr_db));
        add(fields, "radar_share", pmt::from_double(frame.radar_share));
        d_packets.publish(
            pmt::cons(fields, pmt::init_u8vector(frame.payload.size(), frame.payload)));
        if (const size_t count = frame.soft_bits.size())
            d_soft_bits.publish(pmt::cons(fields, pmt::init_f32vector(count, frame.soft_bits)));
        if (const size_t count = frame.symbols.size()) {
            d_symbols.publish(pmt::cons(fields, pmt::init_c32vector(count, frame.symbols)));
            d_raw_symbols.publish(pmt::cons(fields, pmt::init_c32vector(count, frame.raw_symbols)));
        }
    }

    stream_receiver d_receiver;
    std::atomic<single_carrier_method> d_method;
    bounded_port d_packets{*this, "packets"}, d_soft_bits{*this, "soft_bits"};
    bounded_port d_symbols{*this, "symbols"}, d_raw_symbols{*this, "raw_symbols"};
};

} // namespace
} // namespace gr::radcom::single_carrier

namespace gr::radcom
{

single_carrier_receiver::sptr single_carrier_receiver::make(const single_carrier_config& config,
                                                            single_carrier_method method)
{
    return gnuradio::make_block_sptr<single_carrier::receiver_block>(config, method);
}

} // namespace gr::radcom
