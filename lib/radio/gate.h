// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <atomic>

namespace gr::radcom
{

//! What the blocks on either side of a radio's driver have in common.
//!
//! Nothing is sent on the message port `events`. What is connected to it ends with this block.
class gate : public gr::block
{
public:
    //! Samples that have passed in each channel. Any thread may ask, as for all the counts.
    uint64_t samples() const { return d_samples; }

protected:
    gate(const std::string& name, int channels, double sample_rate)
        : block(name, signature(channels), signature(channels)), d_sample_rate(sample_rate)
    {
        message_port_register_out(pmt::mp("events"));
    }

    //! Whether some input has given all that it ever will.
    bool input_spent() const
    {
        for (int n = 0; n < detail()->ninputs(); ++n) {
            const gr::thread::scoped_lock lock(*detail()->input(n)->mutex());
            if (detail()->input(n)->done() && detail()->input(n)->items_available() == 0)
                return true;
        }
        return false;
    }

    //! The seconds in an `rx_time` or `tx_time` tag, or NaN if it is malformed.
    static long double tag_time(const pmt::pmt_t& value)
    {
        try {
            return static_cast<long double>(pmt::to_uint64(pmt::tuple_ref(value, 0))) +
                   pmt::to_double(pmt::tuple_ref(value, 1));
        } catch (const std::exception&) {
            return NAN;
        }
    }

    const double d_sample_rate;
    std::atomic<uint64_t> d_samples{0};

private:
    static io_signature::sptr signature(int channels)
    {
        return io_signature::make(channels, channels, sizeof(gr_complex));
    }
};

} // namespace gr::radcom
