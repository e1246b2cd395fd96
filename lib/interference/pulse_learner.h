// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/pulse_family.h"

namespace gr::radcom
{

//! Sorts bursts into families, each of which learns its shape.
class pulse_learner
{
public:
    //! Takes the next burst. Returns the pulse that it is, if a learnt shape explains it.
    std::optional<shaped_pulse> observe(const sample_history& raw, const burst& found);
    //! Whether a caller that finds the leader's pulses by itself may leave this burst out. One in
    //! eight is still looked at.
    bool can_skip(const burst& found);
    //! Improves the pulses that were kept from `where`, once a receiver has decoded the link there.
    void remove_data(sample_range where, const pulse_family::data_remover& remover);
    //! Learns what is due. Returns by what factor the leader's newest pulses then fit better.
    float learn(int64_t now);

    //! Of the families that repeat, the one with the most pulses of late. Null if there is none.
    const pulse_family* leader() const { return d_leader; }

private:
    struct member {
        std::unique_ptr<pulse_family> family;
        float share = 0; //!< Of the recent bursts.
        bool changed = false;
    };

    void found_family(const sample_history& raw, const burst& founder);
    void elect();

    std::vector<member> d_members;
    const pulse_family* d_leader = nullptr;
    int d_skipped = 0;
    int d_since_founding = 0; //!< In bursts.
};

} // namespace gr::radcom
