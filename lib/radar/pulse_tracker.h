// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

#include <array>

namespace gr::radcom
{

/*!
 * Follows a train of FM pulses: recursive least squares for the first pulse's start, the interval
 * and the carrier offset. Each pulse has a gain and a phase of its own.
 *
 * A delay turns each sample in proportion to the pulse's own frequency there, and a carrier offset
 * turns it in proportion to its time. For a chirp the two are nearly the same. Fitting them jointly
 * leaves the doubt only where it does no harm, and the data's turns then settle it.
 */
class pulse_tracker
{
public:
    //! Lengths are in samples, and `frequency` is in cycles a sample.
    pulse_tracker(int64_t start, double frequency, int length, int interval);

    int length() const { return d_length; }
    double start_of(int pulse) const { return double(d_origin) + offset_of(pulse); }
    double interval() const { return d_state[1]; }
    double frequency() const { return d_state[2]; }
    double snr_db() const { return d_noise > 0 ? 10 * std::log10(d_signal / d_noise) : 0; }

    //! The position and the count of the samples that `cut` needs.
    std::pair<int64_t, int> span(int first, int count) const;

    //! Takes these pulses out of their span, with the carrier offset and DC removed.
    void cut(const gr_complex* samples, int first, int count, gr_complex* pulses);

    /*!
     * Compares what `cut` gave with the pulses of unit modulus that they should be. Gives each
     * one's gain, or 0 if it was not there. Starting again from pulse 0 drops what was learnt.
     */
    void
    learn(const gr_complex* got, const gr_complex* sent, int first, int count, gr_complex* gains);

private:
    using vector3 = std::array<double, 3>;
    using matrix3 = std::array<vector3, 3>;

    double offset_of(int pulse) const { return d_state[0] + pulse * d_state[1]; }
    void add_evidence(const gr_complex* sent, int number, double weight, vector3& pull);
    void step(const vector3& pull);

    const int64_t d_origin;
    const int d_length, d_interval, d_silence;
    const vector3 d_prior; //!< One over each variance.
    vector3 d_state;
    matrix3 d_information{};
    double d_usual_fit = 0, d_signal = 0, d_noise = 0;
    std::vector<float> d_dc_re, d_dc_im; //!< The mean of the silence after each recent pulse.
    std::vector<float> d_errors, d_turns;
};

} // namespace gr::radcom
