// SPDX-License-Identifier: GPL-3.0-or-later
// The circular buffers of 3GPP TS 36.212, 5.1.4, with their dummy and filler bits left out.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace gr::radcom::fec
{

//! The sub-block interleaver of the convolutional code: which input each output is.
std::vector<int> convolutional_interleaver(int count);

struct turbo_ring {
    //! Made once for each size and count of filler bits, and kept.
    static const turbo_ring& of(int size, int filler);

    //! For each bit of the ring: its index in the codeword, and its place in the decoder.
    std::vector<uint16_t> index, place;
    //! Where each redundancy version starts.
    std::array<int, 4> start;
};

} // namespace gr::radcom::fec
