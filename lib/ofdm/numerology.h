// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

#include <gnuradio/radcom/ofdm_types.h>

namespace gr::radcom
{

/*!
 * The sizes of an OFDM symbol, which both versions of the frame share.
 *
 * A symbol's subcarriers are stored in order of frequency, in `slots()` slots. The slot for DC and
 * the slots that pad the end to a whole vector are not live.
 */
class numerology
{
public:
    //! What a pair of training symbols holds. It tells a frame's version, and where it starts.
    enum training_kind { uncoded, coded_first, coded_second, training_kinds };

    explicit numerology(const ofdm_config& config);

    int subcarriers() const { return d_subcarriers; }
    int prefix() const { return d_prefix; }
    int symbol_length() const { return d_subcarriers + d_prefix; }
    int occupied() const { return d_occupied; }
    int slots() const { return padded(d_occupied + 1); }
    //! A slot's frequency, in subcarriers from the centre.
    int frequency(int slot) const { return slot - d_occupied / 2; }
    int bin(int slot) const { return (frequency(slot) + d_subcarriers) % d_subcarriers; }
    //! The slot of the occupied subcarrier that has `nth` others below it.
    int slot_of(int nth) const { return nth + (nth >= d_occupied / 2); }
    const std::vector<float>& live() const { return d_live; }

    //! The second symbol of a pair carries on from the first, so the two have period N.
    split_vector training(training_kind kind, bool second) const;

private:
    int d_subcarriers, d_prefix, d_occupied;
    std::vector<float> d_live;
};

//! Where a frame is, and how to look at it.
struct frame_timing {
    int64_t window;   //!< Position of the first symbol's DFT window.
    int lead;         //!< The window opens this long before the middle of the channel's echoes.
    double frequency; //!< Carrier offset, in cycles a sample.
    float amplitude;  //!< RMS of the training symbols.
};

} // namespace gr::radcom
