// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks between a flowgraph and a radio's driver have in common.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <chrono>
#include <thread>

namespace gr::radcom
{

//! After a frame, an input that is empty for this long has paused, and is not just slow.
constexpr double pause_s = 0.02;

inline io_signature::sptr complex_streams(int count)
{
    return io_signature::make(count, count, sizeof(gr_complex));
}

//! Whether some input has given all that it ever will.
inline bool input_spent(const gr::block& block)
{
    for (int n = 0; n < block.detail()->ninputs(); ++n) {
        const buffer_reader_sptr input = block.detail()->input(n);
        const gr::thread::scoped_lock lock(*input->mutex());
        if (input->done() && input->items_available() == 0)
            return true;
    }
    return false;
}

//! The seconds in an `rx_time` or `tx_time` tag, or NaN if it is malformed.
inline long double tag_time(const pmt::pmt_t& value)
{
    try {
        return static_cast<long double>(pmt::to_uint64(pmt::tuple_ref(value, 0))) +
               pmt::to_double(pmt::tuple_ref(value, 1));
    } catch (const std::exception&) {
        return NAN;
    }
}

inline bool is_time(long double seconds) { return seconds >= 0 && seconds < 1e15; }

inline pmt::pmt_t time_tag(long double seconds)
{
    const long double whole = std::floor(seconds);
    return pmt::make_tuple(pmt::from_uint64(uint64_t(whole)), pmt::from_double(seconds - whole));
}

inline double host_time()
{
    using namespace std::chrono;
    return duration<double>(steady_clock::now().time_since_epoch()).count();
}

//! For a block that has nothing to give yet, and must be called again all the same.
inline int doze()
{
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    return 0;
}

} // namespace gr::radcom
