// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/frame_bits.h"
#include "coding/alphabet.h"

#include <gnuradio/radcom/ofdm_types.h>

#include <optional>

namespace gr::radcom
{

/*!
 * What an OFDM frame holds, and where. docs/formats.md specifies it.
 *
 * A symbol's subcarriers are stored in order of frequency, in `slots()` slots. The slot for DC and
 * the slots that pad the end to a whole vector are not live.
 */
class frame_format
{
public:
    static constexpr int version = 1;
    static constexpr int training_symbols = 2;
    static constexpr int max_bytes = frame_header::max_bytes;
    static constexpr int counter_period = frame_header::counter_period;

    explicit frame_format(const ofdm_config& config);

    int subcarriers() const { return d_subcarriers; }
    int prefix() const { return d_prefix; }
    int symbol_length() const { return d_subcarriers + d_prefix; }
    int occupied() const { return d_occupied; }
    int slots() const { return padded(d_occupied + 1); }
    //! A slot's frequency, in subcarriers from the centre.
    int frequency(int slot) const { return slot - d_occupied / 2; }
    int bin(int slot) const { return (frequency(slot) + d_subcarriers) % d_subcarriers; }
    const std::vector<float>& live() const { return d_live; }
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
    int d_subcarriers, d_prefix, d_occupied, d_header_symbols = 0;
    alphabet d_points, d_header_points;
    std::vector<float> d_live, d_data_mask, d_nothing;
    std::vector<int> d_data_slots;
    split_vector d_training[training_symbols], d_training_step, d_pilots[2];
};

} // namespace gr::radcom
