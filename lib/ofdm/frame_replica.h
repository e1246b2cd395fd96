// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/interference_stage.h"
#include "ofdm/channel_estimator.h"
#include "ofdm/symbol_transform.h"

namespace gr::radcom
{

//! Works out a coded frame's received samples from what is believed of its symbols.
class frame_replica
{
public:
    frame_replica(const numerology& sizes, symbol_transform& transform);

    //! `belief.where` is the frame's extent, and `noise` is on the symbols' scale.
    void build(const std::vector<coded_symbol>& symbols,
               const frame_timing& timing,
               float noise,
               const interference_stage& stream,
               link_belief& belief);

private:
    float extrinsic(const coded_symbol& symbol);
    void add_transients(const split_vector& channel, int symbol, gr_complex* out);
    void measure_transients(const interference_stage& stream, int count, link_belief& belief);

    const numerology& d_sizes;
    symbol_transform& d_transform;
    split_vector d_slots;
    std::vector<gr_complex> d_sent; //!< One period of each symbol, with a silent one at each end.
};

} // namespace gr::radcom
