// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <algorithm>
#include <cmath>
#include <deque>

namespace gr::radcom
{

//! Tells the time of a sample from the `rx_time` tags before it.
class stream_clock
{
public:
    explicit stream_clock(double sample_rate) : d_sample_rate(sample_rate) {}

    //! Ignores a value that is not whole seconds and their fraction.
    void mark(int64_t position, const pmt::pmt_t& time)
    {
        if (!pmt::is_tuple(time) || pmt::length(time) != 2)
            return;
        const pmt::pmt_t whole = pmt::tuple_ref(time, 0), rest = pmt::tuple_ref(time, 1);
        if (!pmt::is_real(rest) || !(std::abs(pmt::to_double(rest)) < 1e15) ||
            !(pmt::is_uint64(whole) || (pmt::is_integer(whole) && pmt::to_long(whole) >= 0)))
            return;
        if (d_marks.size() == max_marks)
            d_marks.pop_front();
        d_marks.push_back({position, pmt::to_uint64(whole), pmt::to_double(rest)});
    }

    //! Says that `count` samples were lost just before `position`.
    void skip(int64_t position, int64_t count) { mark(position, time_at(position + count)); }

    //! PMT_NIL if no tag came before `position`.
    pmt::pmt_t time_at(int64_t position) const
    {
        const auto last = std::find_if(d_marks.rbegin(), d_marks.rend(), [&](const stamp& mark) {
            return mark.position <= std::max<int64_t>(position, 0);
        });
        if (last == d_marks.rend())
            return pmt::PMT_NIL;
        const double time = last->fraction + double(position - last->position) / d_sample_rate;
        const double carry = std::max(std::floor(time), 0.0);
        return pmt::make_tuple(pmt::from_uint64(last->seconds + uint64_t(carry)),
                               pmt::from_double(time - carry));
    }

private:
    struct stamp {
        int64_t position;
        uint64_t seconds;
        double fraction;
    };

    static constexpr size_t max_marks = 4096;

    const double d_sample_rate;
    std::deque<stamp> d_marks;
};

} // namespace gr::radcom
