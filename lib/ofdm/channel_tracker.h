// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/channel_smoother.h"

namespace gr::radcom
{

//! One OFDM symbol after equalisation.
struct equalised_symbol {
    split_vector inverse; //!< The reciprocal of the channel.
    split_vector values;
    split_vector decided;      //!< The nearest points, or the known values.
    std::vector<float> weight; //!< |channel|² over the noise variance. 0 where no slot is live.
    float misfit = 0;          //!< Weighted squared error. About one a live slot, on noise.

    explicit equalised_symbol(int slots)
        : inverse(slots), values(slots), decided(slots), weight(slots)
    {
    }
};

/*!
 * One frame's channel, noise level, leftover DC, and the drift of phase and timing. They are
 * first estimated from the training symbols, and then improved with each decoded symbol.
 */
class channel_tracker
{
public:
    explicit channel_tracker(const frame_format& format);

    //! `dc_spectrum` is what a DC offset of 1 adds to every symbol.
    void reset(const split_vector& dc_spectrum);
    //! One round of estimation from the training symbols. Repeating it separates DC from channel.
    void train(const split_vector& first, const split_vector& second);

    //! Fills all of `out` but its decisions. Symbols not yet learnt from are predicted.
    void equalise(int symbol, const split_vector& received, equalised_symbol& out);
    //! Learns from the next symbol, which has been equalised and decided.
    void learn(const equalised_symbol& symbol);
    //! Brings the channel up to date with all that was learnt.
    void conclude();

    float noise() const { return d_noise; }
    //! The mean of |channel|² over the live slots.
    float channel_power() const { return d_channel_power; }
    //! Radians a symbol.
    double phase_rate() const { return d_phase.rate; }

private:
    //! A Kalman filter for an angle and its rate of change.
    struct drift {
        double value = 0, rate = 0;
        double vv = 0, vr = 0, rr = 0; //!< Covariance.

        //! Takes in a measured error of the given variance, and returns the correction.
        double correct(double error, double variance);
        void advance(double value_noise, double rate_noise);
    };
    struct alignment {
        double phase, slope; //!< Radians at the centre, and radians a subcarrier.
    };

    void fill_ramp(alignment turn);
    void set_channel(const split_vector& rough);
    void set_noise(float noise);
    alignment measure(const split_vector& products, float& phase_weight, float& slope_weight) const;

    const frame_format& d_format;
    channel_smoother d_smoother;
    std::vector<float> d_frequencies;

    split_vector d_channel, d_inverse;
    std::vector<float> d_gain;
    float d_channel_power = 0, d_noise = 1, d_noise_symbols = 0;
    split_vector d_dc_spectrum;
    gr_complex d_dc = 0;
    float d_dc_energy = 0, d_dc_information = 0;
    drift d_phase, d_slope;
    std::vector<alignment> d_learnt;
    split_vector d_sum; //!< Of received * conj(sent), turned back to the first symbol.
    std::vector<float> d_sum_weight;

    split_vector d_ramp, d_products, d_scratch[2];
};

} // namespace gr::radcom
