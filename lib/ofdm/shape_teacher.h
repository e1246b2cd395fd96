// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/pulse_learner.h"
#include "ofdm/burst_eraser.h"

namespace gr::radcom
{

//! Shows the learner a decoded frame's pulses without the data that lay under them.
class shape_teacher
{
public:
    shape_teacher(frame_grid& grid, const burst_eraser& eraser);

    //! Improves the pulses that the learner has kept from this frame.
    void remove_data(const sample_history& raw, pulse_learner& learner);
    //! A pulse that is weaker than the signal stands out only once the data are gone. The header's
    //! BPSK is still decided rightly under it, so that is where such pulses are looked for.
    void show_weak_pulses(const sample_history& raw, pulse_learner& learner);

private:
    void leave_residue(const sample_history& raw, int symbol, const equalised_symbol& seen);

    frame_grid& d_grid;
    const burst_eraser& d_eraser;
    split_vector d_slots;
    std::vector<gr_complex> d_residue; //!< One window of the input, less its data and DC.
    std::vector<float> d_powers;
};

} // namespace gr::radcom
