// SPDX-License-Identifier: GPL-3.0-or-later
// LTE's turbo code: 3GPP TS 36.212, 5.1.3.2. Bits are one to a byte, and soft bits are positive
// for a 1. A codeword has x, z and z' for each of the K bits in turn, and then 12 tail bits.
#pragma once

#include <cstdint>
#include <vector>

namespace gr::radcom::fec
{

//! The constituent encoder's state has the newest bit highest.
constexpr int feedback(int state, int bit) { return (bit ^ state >> 1 ^ state) & 1; }
constexpr int next_state(int state, int bit) { return feedback(state, bit) << 2 | state >> 1; }
constexpr int parity(int state, int bit) { return (feedback(state, bit) ^ state >> 2 ^ state) & 1; }

//! The 188 values of K, in rising order.
const std::vector<int>& block_sizes();

//! All that follows from K.
//!
//! The decoder cuts a block into windows, and works on them side by side. It holds soft bits as
//! three planes, for x, z and z', of `rows` by `lanes`: a window runs down a lane. The tail
//! follows.
struct turbo_code {
    static constexpr int lanes = 16, tail = 12;

    //! Made once for each size, and kept.
    static const turbo_code& of(int size);

    int coded_size() const { return 3 * size + tail; }
    int plane() const { return rows * lanes; }
    int soft_size() const { return 3 * plane() + tail; }
    void encode(const uint8_t* bits, uint8_t* codeword) const;

    int size, windows, rows;
    //! The second encoder's bit n is bit `interleaver[n]`.
    std::vector<uint16_t> interleaver;
    //! The same between places in a plane.
    std::vector<uint16_t> plane_interleaver;
    //! Where the decoder holds each bit of the codeword.
    std::vector<uint16_t> place;
};

} // namespace gr::radcom::fec
