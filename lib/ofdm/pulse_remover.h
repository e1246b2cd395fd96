// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/pulse_search.h"
#include "ofdm/pulse_spotter.h"
#include "interference/interference_stage.h"

namespace gr::radcom
{

//! Keeps the list of a frame's pulses, and keeps them subtracted from its grid.
class pulse_remover
{
public:
    explicit pulse_remover(frame_grid& grid);

    //! `shape` is the one that is hunted. If it is null, all the other calls do nothing.
    void reset(std::shared_ptr<const pulse_template> shape);
    const std::shared_ptr<const pulse_template>& shape() const { return d_shape; }

    //! Takes over the stream's pulses that begin before the end of the grid's last symbol.
    void admit(const interference_stage& stream);
    //! Refines the pulses in a symbol with the data's help: those not yet refined there, or all.
    void refine(int symbol, bool again);
    //! Puts back the pulses at a place, and forgets them.
    void drop(sample_range where);
    //! Whether a pulse lies in the symbol that is too strong for its delay to be in doubt.
    bool certain_in(int symbol) const;
    //! Looks for one more pulse in a symbol. Returns whether it found one.
    bool hunt(int symbol);
    //! Where a pulse's search left rivals, decodes against them all by one of the paper's rules.
    void settle(ofdm_method method, std::vector<int32_t>& indices);

    //! Those that start within `where`, in order.
    std::vector<shaped_pulse> pulses(sample_range where) const;

private:
    //! A gain of 0 marks one that proved false.
    struct entry : shaped_pulse {
        int refined_until = 0;
        std::vector<pulse_estimate> rivals = {};

        bool certain() const;
        sample_range reach(const pulse_estimate& at) const;
        sample_range reach() const { return reach(pulse); }
    };

    void subtract(const entry& known, float sign);
    sample_range around(int symbol) const;
    void search_again(entry& known, int symbol);
    void try_suggestions(int symbol);
    bool accept(entry& target);

    frame_grid& d_grid;
    pulse_search d_search;
    pulse_spotter d_spotter;
    pulse_fitter d_fitter;
    std::shared_ptr<const pulse_template> d_shape;
    std::vector<entry> d_entries; //!< In order of time, give or take a symbol.
    int64_t d_admitted_until = 0;
    std::vector<gr_complex> d_rendered;
};

} // namespace gr::radcom
