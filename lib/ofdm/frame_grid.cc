// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_grid.h"

#include "dsp/vector_math.h"
#include "ofdm/misfit_kernels.h"

namespace gr::radcom
{

frame_grid::frame_grid(const frame_format& format)
    : d_format(format), d_tracker(format), d_equalised(format.slots()), d_transform(format)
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

    d_transform.aim(timing);
    const std::vector<gr_complex> ones(d_format.subcarriers(), 1);
    d_transform.forward(0, ones.data(), window(0), d_equalised.values);
    d_tracker.reset(d_equalised.values);
}

void frame_grid::extend(const sample_history& raw, int symbols)
{
    const int64_t begin = held().end;
    d_symbols = symbols;
    d_samples.resize(window(symbols - 1).end + d_margin - d_origin);
    recentre(raw.at(begin), d_dc, d_scale,
             sample_range{begin, std::min(held().end, raw.end())}.size(),
             d_samples.data() + (begin - d_origin));
    d_stale.resize(symbols, true);
    if (int(d_received.size()) < symbols)
        d_received.resize(symbols, split_vector(d_format.slots()));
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

const split_vector& frame_grid::received(int symbol)
{
    if (d_stale[symbol])
        d_transform.forward(symbol, d_samples.data(), held(), d_received[symbol]);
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
