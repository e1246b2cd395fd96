// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_history.h"
#include "ofdm/channel_tracker.h"
#include "ofdm/symbol_transform.h"

namespace gr::radcom
{

/*!
 * One frame's samples with the current pulse estimates taken out, and its symbols as the current
 * channel estimate shows them. Samples are free of DC, and scaled to a signal power of about 1.
 */
class frame_grid
{
public:
    explicit frame_grid(const frame_format& format);

    //! Starts on a frame. It will hold `margin` samples on either side of its symbols.
    void reset(const frame_timing& timing, gr_complex dc, int margin);
    //! Takes in the samples of the first `symbols` symbols.
    void extend(const sample_history& raw, int symbols);

    const frame_format& format() const { return d_format; }
    const frame_timing& timing() const { return d_timing; }
    channel_tracker& tracker() { return d_tracker; }
    int symbols() const { return d_symbols; }
    sample_range held() const { return {d_origin, d_origin + int64_t(d_samples.size())}; }
    const gr_complex* at(int64_t position) const { return &d_samples[position - d_origin]; }
    //! A raw sample on this grid's scale.
    gr_complex scaled(gr_complex raw) const { return (raw - d_dc) * d_scale; }
    sample_range window(int symbol) const { return d_transform.window(symbol); }
    //! The symbols whose windows overlap `samples`.
    sample_range symbols_in(sample_range samples) const
    {
        return d_transform.symbols_in(samples, d_symbols);
    }

    //! Takes gain * samples away from the positions `where`.
    void subtract(const gr_complex* samples, sample_range where, gr_complex gain);

    symbol_transform& transform() { return d_transform; }

    const split_vector& received(int symbol);
    //! The result holds until the next call.
    const equalised_symbol& decide(int symbol) { return decide(symbol, received(symbol)); }
    const equalised_symbol& decide(int symbol, const split_vector& received);
    //! The power of the errors that make up a misfit, over the square of a symbol's points'
    //! spacing.
    float error_power(float misfit, int symbol) const;

private:
    const frame_format& d_format;
    channel_tracker d_tracker;
    frame_timing d_timing{};
    gr_complex d_dc = 0;
    float d_scale = 1;
    int d_margin = 0, d_symbols = 0;
    int64_t d_origin = 0;
    std::vector<gr_complex> d_samples;
    std::vector<split_vector> d_received;
    std::vector<char> d_stale;
    equalised_symbol d_equalised;
    symbol_transform d_transform;
};

} // namespace gr::radcom
