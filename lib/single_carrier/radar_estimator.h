// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "single_carrier/estimator_kernels.h"

#include <array>

namespace gr::radcom::single_carrier
{

//! The radar and the noise, where the signal's gain is 1.
struct radar_levels {
    float noise = 1;
    //! 0 until a radar has been seen.
    float amplitude = 0;
    //! The variance while the radar is on. It takes in any ripple of the amplitude.
    float spread = 1;
};

//! How one symbol's log-likelihood changes with the signal's mean.
struct symbol_slope {
    //! The likeliest x.
    gr_complex x;
    //! Adding δ to the mean gains Re(conj(δ) shift), and adding δx gains Re(conj(δ) gain).
    gr_complex shift, gain;
    //! The curvature along any direction of δ.
    float information;
};

/*!
 * Finds the noise, the radar's amplitude and the symbols that it covers, by expectation and
 * maximisation on a hidden Markov chain.
 *
 * A symbol is `quiet`, or lies on the `ring` of the paper's model, or is in a `burst` of any other
 * amplitude: a pulse's edge, a pulse too short to settle, or a radar that is not yet measured.
 */
class radar_estimator
{
public:
    enum state { quiet, ring, burst };
    using chances = std::array<float, 3>;
    //! The gain in log-likelihood that a new radar must bring.
    static constexpr double convincing = 8;

    explicit radar_estimator(radar_levels levels = {});

    const radar_levels& levels() const { return d_model.levels; }
    //! Widens the variances until they are next learnt, for symbols that may be out of step.
    void loosen(float variance);
    //! Follows a change of the symbols' scale.
    void rescale(float factor);

    //! Works out each symbol's state. Returns the log-likelihood.
    double assess(const symbol_run& run);
    //! Fits the levels and the chain to the last assessment.
    void learn();
    //! Tries other amplitudes, from the symbols that the last assessment left unexplained. With
    //! `weak`, also one that may hide in the noise. Returns whether one fitted better.
    bool seek_radar(const symbol_run& run, bool weak);
    //! Ends a run. What was learnt carries into the next, which follows it in time.
    void commit();

    const chances& states(int n) const { return d_states[n]; }
    //! Writes one for each symbol of the last assessment.
    void slopes(symbol_slope* out) const;

private:
    //! The sums that `learn` works from.
    struct evidence {
        double misfit[2] = {}, freedom[2] = {}, on_ring = 0;
        double moves[3][3] = {};
    };
    struct model {
        radar_levels levels;
        std::array<chances, 3> moves;
        evidence past, all;
    };

    double walk_chain();
    std::vector<radar_levels> guesses_from_bursts(const symbol_run& run);
    void guess_from_kurtosis(std::vector<radar_levels>& guesses) const;

    model d_model;
    chances d_entry;
    int d_count = 0;
    int d_bursts_tried = 0;
    //! The levels that the last assessment used.
    radar_levels d_assessed;
    ring_moments d_moments[2];
    std::vector<float> d_density[3], d_scales;
    std::vector<chances> d_states;
    double d_moves[3][3] = {};
};

} // namespace gr::radcom::single_carrier
