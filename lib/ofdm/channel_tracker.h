// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/channel_smoother.h"
#include "ofdm/frame_format.h"

namespace gr::radcom
{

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
    void equalise(int symbol, const split_vector& received, equalised_symbol& out) const;
    //! Learns from the next symbol, which has been equalised and decided.
    void learn(const equalised_symbol& symbol);
    //! Brings the channel up to date with all that was learnt.
    void conclude();

    float noise() const { return d_model.noise; }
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
    //! The line through a symbol's angles, and the sums that its variances divide by.
    struct line {
        double phase, slope;
        float phase_weight, slope_weight;

        explicit line(const tracking::moments& sums);
    };

    void forget();
    void set_noise(float noise);

    const frame_format& d_format;
    channel_smoother d_smoother;
    tracking::model d_model;
    float d_channel_power = 0, d_noise_symbols = 0;
    float d_dc_energy = 0, d_dc_information = 0;
    drift d_phase, d_slope;
    std::vector<tracking::alignment> d_learnt;
    tracking::average d_average;
    split_vector d_rough;
    equalised_symbol d_training[frame_format::training_symbols];
};

} // namespace gr::radcom
