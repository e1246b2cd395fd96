// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/vector_math.h"

namespace gr::radcom
{

//! The recent part of a stream, addressed by position in the stream.
class sample_history
{
public:
    //! Starts with `lead_in` zeros before position `start`, so that readers need no edge cases.
    explicit sample_history(int lead_in, int64_t start = 0)
        : d_samples(lead_in), d_begin(start - lead_in), d_count(lead_in)
    {
    }

    int64_t end() const { return d_begin + d_count; }
    gr_complex* at(int64_t position) { return d_samples.data() + (position - d_begin); }
    const gr_complex* at(int64_t position) const { return d_samples.data() + (position - d_begin); }

    void append(const gr_complex* samples, int count)
    {
        if (d_count + count > int64_t(d_samples.size()))
            d_samples.resize(d_count + count);
        std::copy_n(samples, count, d_samples.data() + d_count);
        d_count += count;
    }

    //! The same, with `silence` in place of samples that are not finite, or absurdly large.
    void append_finite(const gr_complex* samples, int count, gr_complex silence)
    {
        constexpr float max_power = 1e20f;
        append(samples, count);
        gr_complex* added = at(end() - count);
        if (!(inner(added, added, count).real() < max_power))
            std::replace_if(
                added, added + count, [](gr_complex z) { return !(power(z) < max_power); },
                silence);
    }

    //! Lets go of what lies before `position`, once that is worth the move.
    void forget_before(int64_t position)
    {
        const int64_t count = position - d_begin;
        if (count < 2 * (end() - position))
            return;
        d_count -= count;
        std::copy_n(at(position), d_count, d_samples.data());
        d_begin = position;
    }

private:
    std::vector<gr_complex> d_samples;
    int64_t d_begin, d_count;
};

} // namespace gr::radcom
