// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/spline_smoother.h"
#include "ofdm/channel_smoother.h"
#include "ofdm/coded_format.h"

namespace gr::radcom
{

//! One symbol of a coded frame: received = channel · sent + noise. Arrays have one entry a slot.
struct coded_symbol {
    const coded_format::content* holds = nullptr;
    split_vector received;
    std::vector<float> extra; //!< The noise that pulses add.
    float mean_extra = 0;

    split_vector channel;
    float channel_error = 0; //!< Its variance.

    std::vector<float> noise;  //!< All of it, as the last demapping took it to be.
    split_vector sent;         //!< As far as the decoder can tell...
    std::vector<float> spread; //!< ...with this variance.

    explicit coded_symbol(int slots)
        : received(slots), extra(slots), channel(slots), noise(slots), sent(slots), spread(slots)
    {
    }
};

/*!
 * Estimates a channel that changes within a frame, and the noise level. It smooths across the
 * subcarriers, and then across the symbols, as stiffly as predicts each pilot best from the others.
 */
class channel_estimator
{
public:
    explicit channel_estimator(const coded_format& format);

    //! Starts on a frame whose phase moves by about so many turns a symbol.
    void reset(double turns) { d_turns = turns, d_noise = 0.01f; }
    //! From the training symbols and pilots of the first `count` symbols.
    void estimate(std::vector<coded_symbol>& symbols, int count);
    //! Improves that with what the decoder says was sent.
    void refine(std::vector<coded_symbol>& symbols);

    float noise() const { return d_noise; }
    double turns() const { return d_turns; }

private:
    const channel_smoother& smoother_for(const coded_symbol& symbol) const;
    void follow_phase();
    float choose_reach();
    void smooth(std::vector<coded_symbol>& symbols, bool known_only);
    void measure_noise(const std::vector<coded_symbol>& symbols);

    const coded_format& d_format;
    channel_smoother d_full, d_comb;
    spline_smoother d_spline;
    double d_turns = 0, d_stiffness = 1;
    float d_noise = 1, d_reach = INFINITY;

    // One entry a symbol, with the steady turning of the phase taken out.
    std::vector<split_vector> d_rough, d_smooth;
    std::vector<float> d_weights, d_measured;
    std::vector<int> d_informed; //!< The symbols that have known values.
    split_vector d_product;
};

} // namespace gr::radcom
