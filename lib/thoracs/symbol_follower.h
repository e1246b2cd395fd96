// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

#include <array>

namespace gr::radcom
{

//! One pulse's subcarriers, straight from the equaliser. The follower corrects them in place.
struct qam_pulse {
    gr_complexd* points;
    double* weights;      //!< One over each point's noise power.
    const double* slopes; //!< The radians that each turns if the pulse is one sample later.
    int count;
    double cut_late;   //!< How many samples behind its nominal start the pulse was cut.
    double power;      //!< Over that of the last pilot.
    int side;          //!< The levels on each axis of its square QAM, whose mean power is 1.
    double efficiency; //!< What an unknown point tells about the phase, over a known one.
};

/*!
 * Follows phase, timing and gain from pulse to pulse, on the data themselves.
 *
 * A Kalman filter holds the phase, the lateness, and what each gains with a pulse. It learns from
 * soft decisions, and so knows how little they tell in noise. If it may not learn, it carries on
 * from the pilots as the receiver of Ravenscroft et al. does.
 */
class symbol_follower
{
public:
    //! Starts on the pulse after the one of phase and lateness 0. The doubts are variances.
    symbol_follower(double turn, double drift, double phase_doubt, double late_doubt, bool learns);

    double phase() const { return d_state[0]; }
    double late() const { return d_state[1]; }
    double drift() const { return d_state[3]; }

    //! Moves on to the next pulse.
    void advance();

    //! A new channel estimate has taken up the gain, and the errors of phase and timing.
    void restart();

    /*!
     * Advances, and corrects the pulse. Returns whether it looks like one of the frame's.
     * A pulse of far too much or too little power is lost: its points and weights become 0.
     */
    bool follow(const qam_pulse& pulse);

private:
    void correct(const qam_pulse& pulse);
    void find_jump(const qam_pulse& pulse);
    void learn(const qam_pulse& pulse);

    const bool d_learns;
    std::array<double, 4> d_state;
    std::array<std::array<double, 4>, 4> d_doubt{};
    double d_gain = 1;
    std::vector<gr_complexd> d_corrected;
};

} // namespace gr::radcom
