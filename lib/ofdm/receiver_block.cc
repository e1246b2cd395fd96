// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/bounded_port.h"
#include "ofdm/stream_receiver.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/radcom/ofdm_receiver.h>

namespace gr::radcom
{
namespace
{

class receiver_block : public ofdm_receiver
{
public:
    explicit receiver_block(const ofdm_config& config)
        : block("ofdm_receiver",
                io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(0, 0, 0)),
          d_receiver(config), d_sample_rate(config.sample_rate)
    {
    }

    void set_method(ofdm_method method) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_receiver.set_method(method);
    }

    void set_pulse(const pulse_shape& pulse, double pulse_offset) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_receiver.set_pulse(pulse, pulse_offset);
    }

    // The scheduler does not tell a block that its input has ended. So one sample is always left
    // unread until it has, which brings one last call in which to flush the final frames.
    void forecast(int, gr_vector_int& required) override { required[0] = input_ended() ? 1 : 2; }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        gr::thread::scoped_lock lock(d_setlock);
        const bool last = input_ended() && input_left() == available[0];
        const int count = available[0] - !last;
        note_times(count);

        std::vector<received_frame> frames;
        d_receiver.keep_symbols(d_symbols.has_listener() || d_raw_symbols.has_listener());
        d_receiver.push(static_cast<const gr_complex*>(inputs[0]), count, frames);
        if (last)
            d_receiver.finish(frames);
        lock.unlock();
        for (const received_frame& frame : frames)
            publish(frame);
        forget_times(d_receiver.horizon());
        consume_each(count);
        return 0;
    }

private:
    struct time_mark {
        int64_t position;
        uint64_t seconds;
        double fraction;
    };

    bool input_ended()
    {
        const gr::thread::scoped_lock lock(*detail()->input(0)->mutex());
        return detail()->input(0)->done();
    }

    int input_left()
    {
        const gr::thread::scoped_lock lock(*detail()->input(0)->mutex());
        return detail()->input(0)->items_available();
    }

    void note_times(int count)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, d_rx_time);
        for (const tag_t& tag : tags) {
            if (!pmt::is_tuple(tag.value) || pmt::length(tag.value) != 2)
                continue;
            const pmt::pmt_t seconds = pmt::tuple_ref(tag.value, 0);
            const pmt::pmt_t fraction = pmt::tuple_ref(tag.value, 1);
            const bool whole =
                pmt::is_uint64(seconds) || (pmt::is_integer(seconds) && pmt::to_long(seconds) >= 0);
            if (whole && pmt::is_real(fraction))
                d_times.push_back({d_receiver.position() + int64_t(tag.offset - nitems_read(0)),
                                   pmt::to_uint64(seconds), pmt::to_double(fraction)});
        }
    }

    //! Leaves at the front the last mark that is not after `position`.
    void forget_times(int64_t position)
    {
        while (d_times.size() > 1 && d_times[1].position <= position)
            d_times.pop_front();
    }

    void publish(const received_frame& frame)
    {
        pmt::pmt_t fields = pmt::make_dict();
        const auto add = [&fields](const char* key, const pmt::pmt_t& value) {
            fields = pmt::dcons(pmt::cons(pmt::mp(key), value), fields);
        };
        add("counter", pmt::from_long(frame.counter));
        add("start", pmt::from_long(frame.start));
        add("frequency_offset_hz", pmt::from_double(frame.frequency * d_sample_rate));
        add("snr_db", pmt::from_double(frame.snr_db));
        add("pulse_starts", pmt::init_f64vector(frame.pulse_starts.size(), frame.pulse_starts));
        add("pulse_gains", pmt::init_c32vector(frame.pulse_gains.size(), frame.pulse_gains));
        forget_times(frame.start);
        if (!d_times.empty() && d_times[0].position <= std::max<int64_t>(frame.start, 0)) {
            const time_mark& mark = d_times[0];
            const double time = mark.fraction + double(frame.start - mark.position) / d_sample_rate;
            const double whole = std::max(std::floor(time), 0.0);
            add("rx_time", pmt::make_tuple(pmt::from_uint64(mark.seconds + uint64_t(whole)),
                                           pmt::from_double(time - whole)));
        }

        d_packets.publish(
            pmt::cons(fields, pmt::init_u8vector(frame.payload.size(), frame.payload)));
        if (frame.symbols.empty())
            return;
        const size_t count = frame.symbols.size();
        d_symbols.publish(pmt::cons(fields, pmt::init_c32vector(count, frame.symbols)));
        d_raw_symbols.publish(pmt::cons(fields, pmt::init_c32vector(count, frame.raw_symbols)));
    }

    stream_receiver d_receiver;
    const double d_sample_rate;
    std::deque<time_mark> d_times;
    bounded_port d_packets{*this, "packets"}, d_symbols{*this, "symbols"};
    bounded_port d_raw_symbols{*this, "raw_symbols"};
    const pmt::pmt_t d_rx_time = pmt::mp("rx_time");
};

} // namespace

ofdm_receiver::sptr ofdm_receiver::make(const ofdm_config& config,
                                        ofdm_method method,
                                        const pulse_shape& pulse,
                                        double pulse_offset)
{
    auto block = gnuradio::make_block_sptr<receiver_block>(config);
    block->set_method(method);
    block->set_pulse(pulse, pulse_offset);
    return block;
}

} // namespace gr::radcom
