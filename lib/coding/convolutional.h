// SPDX-License-Identifier: GPL-3.0-or-later
// LTE's tail-biting convolutional code with its rate matching: 3GPP TS 36.212, 5.1.3.1 and 5.1.4.2.
// A message is the low `size` bits of a word, highest first, with `size` from 7 to 64.
#pragma once

#include <cstdint>
#include <vector>

namespace gr::radcom::fec
{

std::vector<uint8_t> encode_convolutional(uint64_t message, int size, int coded_bits);

//! Soft bits are positive for a 1.
uint64_t decode_convolutional(const float* soft, int coded_bits, int size);

} // namespace gr::radcom::fec
