// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/rate_matching.h"

#include "coding/turbo_code.h"

#include <map>
#include <mutex>

namespace gr::radcom::fec
{
namespace
{

constexpr int columns = 32;

//! The turbo code's columns are read in bit-reversed order.
int reversed(int column)
{
    int result = 0;
    for (int bit = 0; bit < 5; ++bit)
        result = result << 1 | (column >> bit & 1);
    return result;
}

turbo_ring make_ring(int size, int filler)
{
    const turbo_code& code = turbo_code::of(size);
    const int length = size + 4, rows = (length + columns - 1) / columns, cells = rows * columns;
    turbo_ring ring;
    for (int at = 0, version = 0; at < 3 * cells; ++at) {
        if (version < 4 && at == rows * (24 * version + 2))
            ring.start[version++] = int(ring.index.size());
        // All of x comes first, and then z and z' in turn.
        const int part = at < cells ? 0 : 1 + (at - cells) % 2, k = part ? (at - cells) / 2 : at;
        const int cell = (reversed(k / rows) + columns * (k % rows) + (part == 2)) % cells;
        const int n = cell - (cells - length);
        if (n >= (part == 2 ? 0 : filler)) {
            ring.index.push_back(3 * n + part);
            ring.place.push_back(code.place[3 * n + part]);
        }
    }
    return ring;
}

} // namespace

std::vector<int> convolutional_interleaver(int count)
{
    const int rows = (count + columns - 1) / columns, dummies = rows * columns - count;
    std::vector<int> order;
    for (int column = 0; column < columns; ++column)
        for (int row = 0; row < rows; ++row)
            if (const int n = (reversed(column) ^ 1) + columns * row - dummies; n >= 0)
                order.push_back(n);
    return order;
}

const turbo_ring& turbo_ring::of(int size, int filler)
{
    static std::mutex mutex;
    static std::map<std::pair<int, int>, turbo_ring> made;
    const std::lock_guard lock(mutex);
    if (!made.count({size, filler}))
        made[{size, filler}] = make_ring(size, filler);
    return made[{size, filler}];
}

} // namespace gr::radcom::fec
