// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/burst_finder.h"
#include "ofdm/erasure_filler.h"
#include "ofdm/pulse_remover.h"

namespace gr::radcom
{

//! Keeps the list of a frame's bursts, and erases those that no pulse of the known shape explains.
class burst_eraser
{
public:
    burst_eraser(frame_grid& grid, pulse_remover& remover);

    void reset();
    //! Takes over the bursts that begin before the end of the grid's last symbol. The remover must
    //! have taken its pulses, since those that still stand out are erased at once.
    void admit(const std::deque<burst>& found);
    //! Works out a symbol's erased samples. Returns whether it has any.
    bool fill(int symbol);
    //! Erases the bursts in a symbol if it then fits far better. Returns whether it did.
    bool try_erasing(int symbol);
    //! Whether that has worked in the last few frames. The noise level may then be too high.
    bool wary() const { return d_calm_frames < 8; }

    bool erased_in(int symbol) const { return d_doubts[symbol] > 0; }
    //! By what factor erasures add to a symbol's noise.
    float doubt(int symbol) const { return std::max(d_doubts[symbol], 1.f); }

private:
    struct entry {
        sample_range lost;
        sample_range widest; //!< What is erased if that does not do.
        float variance;      //!< Of the error in a lost sample.
        bool erased;
    };

    enum class choice { erased, all, widest };

    bool stands_out(const burst& found) const;
    float solve(int symbol, choice which);
    void apply(int symbol);

    frame_grid& d_grid;
    pulse_remover& d_remover;
    erasure_filler d_filler;
    std::vector<entry> d_entries;
    int64_t d_admitted_until = 0;
    int d_calm_frames = 0;
    std::vector<float> d_doubts; //!< For each symbol, and 0 if nothing in it is erased.
    std::vector<int64_t> d_lost;
    std::vector<gr_complex> d_removed;
};

} // namespace gr::radcom
