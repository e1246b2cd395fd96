// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/bounded_port.h"
#include "phy/sample_input.h"
#include "ofdm/receiver.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/radcom/ofdm_receiver.h>

namespace gr::radcom
{
namespace
{

class receiver_block : public ofdm_receiver, public sample_input
{
public:
    explicit receiver_block(const ofdm_config& config)
        : block("ofdm_receiver",
                io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(0, 0, 0)),
          sample_input(config.sample_rate), d_receiver(config)
    {
    }

    void set_method(ofdm_method method) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_receiver.set_method(method);
    }

    void set_pulse(const pulse_shape& pulse, double pulse_offset, bool learn) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_receiver.set_pulse(pulse, pulse_offset, learn);
    }

private:
    int64_t position() const override { return d_receiver.loop().position(); }

    void receive(const gr_complex* samples, int count, bool last) override
    {
        gr::thread::scoped_lock lock(d_setlock);
        std::vector<received_frame> frames;
        d_receiver.set_extras(
            {d_symbols.has_listener() || d_raw_symbols.has_listener(), d_soft_bits.has_listener()});
        d_receiver.loop().push(samples, count, frames);
        if (last)
            d_receiver.loop().finish(frames);
        lock.unlock();
        for (const received_frame& frame : frames)
            publish(frame);
    }

    void publish(const received_frame& frame)
    {
        pmt::pmt_t fields = describe(frame.counter, frame.start, frame.frequency, frame.snr_db);
        add(fields, "version", pmt::from_long(frame.version));
        if (frame.crc_ok)
            add(fields, "crc_ok", pmt::from_bool(*frame.crc_ok));
        add(fields, "pulse_starts",
            pmt::init_f64vector(frame.pulse_starts.size(), frame.pulse_starts));
        add(fields, "pulse_gains",
            pmt::init_c32vector(frame.pulse_gains.size(), frame.pulse_gains));

        d_packets.publish(
            pmt::cons(fields, pmt::init_u8vector(frame.payload.size(), frame.payload)));
        if (const size_t count = frame.soft_bits.size())
            d_soft_bits.publish(pmt::cons(fields, pmt::init_f32vector(count, frame.soft_bits)));
        if (frame.symbols.empty())
            return;
        const size_t count = frame.symbols.size();
        d_symbols.publish(pmt::cons(fields, pmt::init_c32vector(count, frame.symbols)));
        d_raw_symbols.publish(pmt::cons(fields, pmt::init_c32vector(count, frame.raw_symbols)));
    }

    ofdm_stream_receiver d_receiver;
    bounded_port d_packets{*this, "packets"}, d_symbols{*this, "symbols"};
    bounded_port d_raw_symbols{*this, "raw_symbols"}, d_soft_bits{*this, "soft_bits"};
};

} // namespace

ofdm_receiver::sptr ofdm_receiver::make(const ofdm_config& config,
                                        ofdm_method method,
                                        const pulse_shape& pulse,
                                        double pulse_offset,
                                        bool learn)
{
    auto block = gnuradio::make_block_sptr<receiver_block>(config);
    block->set_method(method);
    block->set_pulse(pulse, pulse_offset, learn);
    return block;
}

} // namespace gr::radcom
