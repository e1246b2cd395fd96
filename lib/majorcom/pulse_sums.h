// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver's work on each pulse. Amplitudes are laid out as (pulses, carriers, receivers), and
// a channel as (carriers, receivers, antennas). A word has each antenna's carrier.
#pragma once

#include "dsp/numeric.h"

#include <gnuradio/fft/fft.h>

namespace gr::radcom
{

//! Measures each carrier's mean amplitude over a pulse. The carriers fill the middle half of the
//! band.
class carrier_meter
{
public:
    //! A pulse lasts `cycles` cycles of the carriers' spacing.
    carrier_meter(int carriers, int cycles);

    int carriers() const { return d_carriers; }
    int length() const { return int(d_mixer.size()); }
    //! The carrier offset, in cycles a sample.
    void tune(double frequency);
    /*!
     * For one pulse, which starts `late` samples after each of `samples`, with a phase of `turns`.
     * Writes (carriers, receivers).
     */
    void measure(const std::vector<const gr_complex*>& samples,
                 const gr_complex* dc,
                 double late,
                 double turns,
                 gr_complex* out);

private:
    double lowest() const { return (1.0 - d_carriers) / (4 * d_carriers); }

    int d_carriers, d_cycles;
    fft::fft_complex_fwd d_fft;
    std::vector<gr_complex> d_mixer, d_turns;
};

struct decoded_pulses {
    int count, carriers, receivers, antennas;
    const gr_complex* heard;
    const int32_t* words;
};

//! One entry for each carrier in use in each pulse, from the lowest.
struct carrier_matches {
    std::vector<int32_t> carriers;
    std::vector<gr_complexd> matches; //!< What was heard, times the conjugate of what was expected.
    std::vector<double> energies;     //!< Of what was expected.
    std::vector<gr_complex> firsts;   //!< What the first receiver heard.
};

carrier_matches compare(const decoded_pulses& pulses, const gr_complex* channel);

//! The normal equations for each carrier's channel.
struct channel_sums {
    std::vector<double> gram;       //!< (carriers, antennas, antennas).
    std::vector<gr_complexd> match; //!< (carriers, antennas, receivers).
    double energy = 0;              //!< Of the carriers in use.
    int64_t used = 0;               //!< How many those were.
};

channel_sums sum_for_channel(const decoded_pulses& pulses);

} // namespace gr::radcom
