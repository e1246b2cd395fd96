// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/frame_bits.h"
#include "coding/alphabet.h"

#include <gnuradio/radcom/single_carrier_types.h>

#include <array>

namespace gr::radcom::single_carrier
{

//! What a frame holds, and where. docs/single-carrier.md specifies it.
class frame_format
{
public:
    static constexpr int version = 1;
    static constexpr int samples_per_symbol = 2;
    static constexpr int preamble_symbols = 128;
    static constexpr int header_slots = 4 * frame_header::bits;
    //! The pulse reaches this many samples either side of its centre.
    static constexpr int reach = 24;

    explicit frame_format(const single_carrier_config& config);

    const alphabet& points() const { return d_points; }
    double rolloff() const { return d_rolloff; }
    //! The pulse, `time` samples from its centre. Its samples have unit energy.
    double pulse(double time) const;

    //! The pseudo-random turn of a symbol, which makes any radar's phase uniform.
    gr_complex twist(int symbol) const { return d_twists[random_word(twist_seed, symbol) >> 56]; }
    //! Known symbols are 1 before their twist. The others are slots for data.
    bool is_known(int symbol) const
    {
        return symbol < preamble_symbols ||
               (symbol - preamble_symbols) % d_pilot_spacing == d_pilot_spacing - 1;
    }
    int payload_slots(int bytes) const
    {
        return (8 * bytes + d_points.bits() - 1) / d_points.bits();
    }
    //! The length of a frame that ends with so many slots, those of the header included.
    int symbols(int slots) const
    {
        return preamble_symbols + slots + (slots - 1) / (d_pilot_spacing - 1);
    }

    //! A frame's symbols, twisted.
    std::vector<gr_complex> encode(const uint8_t* payload, frame_header header) const;
    //! Takes one value a slot of the header, positive for a 1.
    static std::optional<frame_header> decode_header(const float* soft);

private:
    //! Those below 4096 whiten payloads.
    static constexpr uint64_t twist_seed = 4100;

    alphabet d_points;
    double d_rolloff;
    int d_pilot_spacing;
    std::array<gr_complex, 256> d_twists;
};

} // namespace gr::radcom::single_carrier
