// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>

namespace gr::radcom
{

//! Positions in a stream, from `begin` up to but not including `end`.
struct sample_range {
    int64_t begin, end;

    int size() const { return int(std::max<int64_t>(end - begin, 0)); }
    sample_range widened(int by) const { return {begin - by, end + by}; }
    sample_range operator&(sample_range other) const
    {
        return {std::max(begin, other.begin), std::min(end, other.end)};
    }
    //! The least range that holds both.
    sample_range operator|(sample_range other) const
    {
        return {std::min(begin, other.begin), std::max(end, other.end)};
    }
    bool contains(int64_t position) const { return position >= begin && position < end; }
    bool overlaps(sample_range other) const { return (*this & other).size() > 0; }
};

} // namespace gr::radcom
