// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/burst_eraser.h"

#include "dsp/vector_math.h"

#include <utility>

namespace gr::radcom
{
namespace
{

//! With this many times the signal's power left in its core, a burst needs erasing.
constexpr float standing_out = 4;
//! Each erased sample must raise a symbol's log-likelihood by this much. Noise gives 1 or 2.
constexpr float price_of_a_sample = 2.5f;
//! Errors of this power over the payload's spacing² cause no wrong decision, as erasing might.
constexpr float harmless = 0.01f;

} // namespace

burst_eraser::burst_eraser(frame_grid& grid, pulse_remover& remover)
    : d_grid(grid), d_remover(remover), d_filler(grid)
{
}

void burst_eraser::reset()
{
    d_entries.clear();
    d_doubts.clear();
    d_admitted_until = INT64_MIN;
    d_calm_frames += wary();
}

void burst_eraser::admit(const std::deque<burst>& found)
{
    const sample_range frame{d_grid.window(0).begin, d_grid.window(d_grid.symbols() - 1).end};
    const int64_t from = std::exchange(d_admitted_until, frame.end);
    d_doubts.resize(d_grid.symbols());
    for (const burst& each : found) {
        // The tails beyond these samples swing at half the sample rate, where no subcarrier is.
        const sample_range lost =
            each.core.widened(each.extent.size() > each.core.size() + 2 ? 2 : 1);
        if (lost.begin < from || !lost.overlaps(frame))
            continue;
        const float level = each.power / (d_grid.timing().amplitude * d_grid.timing().amplitude);
        const bool erased = stands_out(each);
        d_entries.push_back({lost, each.extent.widened(1), 2 + 0.05f * level, erased});
        if (erased)
            d_remover.drop(lost);
    }

    // A burst may reach into samples that were not there before.
    for (const entry& each : d_entries) {
        const sample_range part = each.lost & d_grid.held() & sample_range{from, INT64_MAX};
        if (!each.erased || part.size() == 0)
            continue;
        d_removed.assign(d_grid.at(part.begin), d_grid.at(part.begin) + part.size());
        d_grid.subtract(d_removed.data(), part, 1);
        const sample_range symbols = d_grid.symbols_in(part);
        std::fill_n(d_doubts.begin() + symbols.begin, symbols.size(), 1);
    }
}

bool burst_eraser::stands_out(const burst& found) const
{
    const sample_range core = found.core & d_grid.held();
    const gr_complex* left = d_grid.at(core.begin);
    return inner(left, left, core.size()).real() > standing_out * core.size() + 8;
}

bool burst_eraser::fill(int symbol)
{
    if (!erased_in(symbol))
        return false;
    const float misfit = solve(symbol, choice::erased);
    if (std::isfinite(misfit))
        apply(symbol);
    const size_t count = d_lost.size();
    const float occupied = d_grid.format().occupied();
    if (misfit > 2 * occupied && 2 * solve(symbol, choice::widest) < misfit &&
        d_lost.size() > count)
        apply(symbol);
    return true;
}

// The likelihoods are those of noise at whichever level fits best.
bool burst_eraser::try_erasing(int symbol)
{
    const frame_format& format = d_grid.format();
    const float before = d_grid.decide(symbol).misfit;
    if (d_grid.error_power(before, format.first_payload_symbol()) < harmless)
        return false;
    const float gained = format.occupied() * std::log(before / solve(symbol, choice::all));
    if (!(gained > price_of_a_sample * d_lost.size() + 8))
        return false;
    apply(symbol);
    for (entry& each : d_entries)
        each.erased |= each.lost.overlaps(d_grid.window(symbol));
    d_calm_frames = 0;
    return true;
}

float burst_eraser::solve(int symbol, choice which)
{
    d_lost.clear();
    float variance = 0;
    for (const entry& each : d_entries) {
        const sample_range part =
            (which == choice::widest ? each.widest : each.lost) & d_grid.window(symbol);
        if (part.size() == 0 || (which == choice::erased && !each.erased))
            continue;
        for (int64_t position = part.begin; position < part.end; ++position)
            d_lost.push_back(position);
        variance = std::max(variance, each.variance);
    }
    return d_lost.empty() ? INFINITY : d_filler.solve(symbol, d_lost, variance);
}

void burst_eraser::apply(int symbol)
{
    d_filler.apply(d_lost);
    d_doubts[symbol] = d_filler.doubt();
}

} // namespace gr::radcom
