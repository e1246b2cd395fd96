// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_grid.h"

#include "dsp/vector_math.h"
#include "ofdm/misfit_kernels.h"

namespace gr::radcom
{

frame_grid::frame_grid(const frame_format& format)
    : d_format(format), d_tracker(format), d_equalised(format.slots()),
      d_forward(format.subcarriers()), d_reverse(format.subcarriers())
{
}

void frame_grid::reset(const frame_timing& timing, gr_complex dc, int margin)
{
    d_timing = timing;
    d_dc = dc;
    d_scale = 1 / timing.amplitude;
    d_margin = margin;
    d_symbols = 0;
    d_origin = timing.window - margin;
    d_samples.clear();
    d_stale.clear();

    // Every window is mixed down from phase 0. The tracker takes up the phase between windows.
    const int size = d_format.subcarriers();
    d_mixer.assign(size, 1);
    rotate(d_mixer.data(), size, 1 / std::sqrt(size), -timing.frequency);
    const std::vector<gr_complex> ones(size, 1);
    transform(0, ones.data(), window(0), d_equalised.values);
    d_tracker.reset(d_equalised.values);
}

void frame_grid::extend(const sample_history& raw, int symbols)
{
    const int64_t begin = held().end;
    d_symbols = symbols;
    d_samples.resize(window(symbols - 1).end + d_margin - d_origin);
    recentre(raw.at(begin), d_dc, d_scale, int(held().end - begin),
             d_samples.data() + (begin - d_origin));
    d_stale.resize(symbols, true);
    if (int(d_received.size()) < symbols)
        d_received.resize(symbols, split_vector(d_format.slots()));
}

sample_range frame_grid::symbols_in(sample_range samples) const
{
    samples = samples & sample_range{window(0).begin, window(d_symbols - 1).end};
    if (samples.size() == 0)
        return {0, 0};
    const int length = d_format.symbol_length();
    return {int(samples.begin - d_timing.window + d_format.prefix()) / length,
            int(samples.end - 1 - d_timing.window) / length + 1};
}

void frame_grid::subtract(const gr_complex* samples, sample_range where, gr_complex gain)
{
    const sample_range part = where & held();
    if (part.size() == 0)
        return;
    subtract_scaled(samples + (part.begin - where.begin), gain, part.size(),
                    &d_samples[part.begin - d_origin]);
    const sample_range touched = symbols_in(part);
    std::fill_n(d_stale.begin() + touched.begin, touched.size(), true);
}

// The window is turned round by `lead` samples, which puts the echoes either side of delay 0.
void frame_grid::transform(int symbol,
                           const gr_complex* samples,
                           sample_range where,
                           split_vector& out)
{
    const int size = d_format.subcarriers(), lead = d_timing.lead;
    const sample_range part = where & window(symbol);
    gr_complex* in = d_forward.get_inbuf();
    if (part.size() < size)
        std::fill_n(in, size, 0);
    const int64_t origin = window(symbol).begin;
    const auto mix = [&](sample_range piece, int turn) {
        if (piece.size() > 0)
            multiply(samples + (piece.begin - where.begin), &d_mixer[piece.begin - origin],
                     piece.size(), in + (piece.begin - origin + turn));
    };
    mix(part & sample_range{origin, origin + lead}, size - lead);
    mix(part & sample_range{origin + lead, origin + size}, -lead);
    d_forward.execute();

    const int half = d_format.occupied() / 2;
    split(d_forward.get_outbuf() + size - half, half, out, 0);
    split(d_forward.get_outbuf(), half + 1, out, half);
}

void frame_grid::transform_back(const split_vector& slots, gr_complex* out)
{
    const int size = d_format.subcarriers(), half = d_format.occupied() / 2;
    gr_complex* bins = d_reverse.get_inbuf();
    std::fill_n(bins, size, 0);
    for (int slot = 0; slot <= 2 * half; ++slot)
        bins[slot < half ? size - half + slot : slot - half] = slots[slot];
    d_reverse.execute();
    const gr_complex* turned = d_reverse.get_outbuf();
    std::rotate_copy(turned, turned + size - d_timing.lead, turned + size, out);
    for (int n = 0; n < size; ++n)
        out[n] *= std::conj(d_mixer[n]);
}

const split_vector& frame_grid::received(int symbol)
{
    if (d_stale[symbol])
        transform(symbol, d_samples.data(), held(), d_received[symbol]);
    d_stale[symbol] = false;
    return d_received[symbol];
}

const equalised_symbol& frame_grid::decide(int symbol, const split_vector& received)
{
    d_tracker.equalise(symbol, received, d_equalised);
    d_equalised.misfit = misfit::decide(d_format.points(symbol), d_format.known(symbol),
                                        d_format.unknown(symbol).data(), d_equalised);
    return d_equalised;
}

float frame_grid::error_power(float misfit, int symbol) const
{
    const float spacing = d_format.points(symbol).min_distance();
    return misfit * d_tracker.noise() /
           (d_format.occupied() * d_tracker.channel_power() * spacing * spacing);
}

} // namespace gr::radcom
