// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/frame_bits.h"
#include "coding/alphabet.h"
#include "ofdm/numerology.h"

#include <optional>

namespace gr::radcom
{

//! What a version 1 frame holds, and where. docs/formats.md specifies it.
class frame_format : public numerology
{
public:
    static constexpr int version = 1;
    static constexpr int training_symbols = 2;

    explicit frame_format(const ofdm_config& config);

    const std::vector<int>& data_slots() const { return d_data_slots; }

    int first_payload_symbol() const { return training_symbols + d_header_symbols; }
    int symbols(int bytes) const;

    //! The training or pilot values of a symbol, and 0 elsewhere.
    const split_vector& known(int symbol) const;
    //! What the first training symbol is multiplied by to give the second.
    const split_vector& training_step() const { return d_training_step; }
    //! 1 in the slots that carry data, and 0 elsewhere.
    const std::vector<float>& unknown(int symbol) const
    {
        return symbol < training_symbols ? d_nothing : d_data_mask;
    }
    const alphabet& points(int symbol) const
    {
        return symbol < first_payload_symbol() ? d_header_points : d_points;
    }

    //! The index of the point in each data slot of the header and the payload, in order.
    std::vector<int32_t> encode(const uint8_t* payload, frame_header header) const;
    //! Takes one value a data slot of the header, positive for a 1.
    std::optional<frame_header> decode_header(const std::vector<float>& soft) const;
    std::vector<uint8_t> decode_payload(const int32_t* indices, frame_header header) const;

private:
    int d_header_symbols = 0;
    alphabet d_points, d_header_points;
    std::vector<float> d_data_mask, d_nothing;
    std::vector<int> d_data_slots;
    split_vector d_training[training_symbols], d_training_step, d_pilots[2];
};

} // namespace gr::radcom
