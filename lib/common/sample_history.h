// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::radcom
{

//! The recent part of a stream, addressed by position in the stream.
class sample_history
{
public:
    //! Starts with `lead_in` zeros at negative positions, so that readers need no edge cases.
    explicit sample_history(int lead_in) : d_samples(lead_in), d_begin(-lead_in) {}

    int64_t end() const { return d_begin + int64_t(d_samples.size()); }
    gr_complex* at(int64_t position) { return d_samples.data() + (position - d_begin); }
    const gr_complex* at(int64_t position) const { return d_samples.data() + (position - d_begin); }

    void append(const gr_complex* samples, int count)
    {
        d_samples.insert(d_samples.end(), samples, samples + count);
    }

    //! Lets go of what lies before `position`, once that is worth the move.
    void forget_before(int64_t position)
    {
        const int64_t count = position - d_begin;
        if (count < 2 * (end() - position))
            return;
        d_samples.erase(d_samples.begin(), d_samples.begin() + count);
        d_begin = position;
    }

private:
    std::vector<gr_complex> d_samples;
    int64_t d_begin;
};

} // namespace gr::radcom
