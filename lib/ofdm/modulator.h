// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/packet_codec.h"
#include "ofdm/coded_format.h"
#include "ofdm/frame_format.h"
#include "ofdm/symbol_transform.h"

namespace gr::radcom
{

//! Turns packets into frames of unit mean power, and numbers them.
class modulator
{
public:
    explicit modulator(const ofdm_config& config);

    //! Appends one frame to `out`.
    void modulate(const uint8_t* payload, size_t bytes, std::vector<gr_complex>& out);

private:
    void send_uncoded(const std::vector<uint8_t>& payload, std::vector<gr_complex>& out);
    void send_coded(const std::vector<uint8_t>& payload, std::vector<gr_complex>& out);
    void send_symbol(std::vector<gr_complex>& out);

    frame_format d_uncoded;
    coded_format d_coded;
    alphabet d_points, d_header_points;
    coded_header d_header;
    packet_codec d_codec;
    symbol_transform d_transform{d_coded};
    split_vector d_slots;
};

} // namespace gr::radcom
