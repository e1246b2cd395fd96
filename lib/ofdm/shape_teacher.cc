// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/shape_teacher.h"

#include <numeric>

namespace gr::radcom
{
namespace
{

//! With errors of this power over the points' spacing², about 2% of the decisions are wrong.
constexpr float safe_error = 0.085f;
//! A weak pulse must have this many times the power of the rest of its window, and so much energy.
constexpr float least_ratio = 6, least_energy = 40;

} // namespace

shape_teacher::shape_teacher(frame_grid& grid, const burst_eraser& eraser)
    : d_grid(grid), d_eraser(eraser), d_slots(grid.format().slots()),
      d_residue(grid.format().subcarriers()), d_powers(d_residue.size())
{
}

void shape_teacher::remove_data(const sample_history& raw, pulse_learner& learner)
{
    const frame_format& format = d_grid.format();
    const channel_tracker& tracker = d_grid.tracker();
    const float scale = d_grid.timing().amplitude * d_grid.timing().amplitude;
    const sample_range frame{d_grid.window(0).begin, d_grid.window(d_grid.symbols() - 1).end};
    learner.remove_data(frame, [&](sample_range where, gr_complex* samples, float* weights) {
        const sample_range symbols = d_grid.symbols_in(where);
        for (int symbol = int(symbols.begin); symbol < symbols.end; ++symbol) {
            // Wrong decisions would confirm the shape that caused them.
            const equalised_symbol& seen = d_grid.decide(symbol);
            const float misfit = seen.misfit * d_eraser.doubt(symbol);
            if (d_grid.error_power(misfit, symbol) > safe_error)
                continue;
            leave_residue(raw, symbol, seen);
            const float doubt = std::max(misfit / (1.3f * format.occupied()), 1.f);
            const sample_range window = d_grid.window(symbol), part = window & where;
            std::copy_n(&d_residue[part.begin - window.begin], part.size(),
                        samples + (part.begin - where.begin));
            std::fill_n(weights + (part.begin - where.begin), part.size(),
                        1 / (scale * tracker.noise() * doubt * doubt));
        }
    });
}

void shape_teacher::show_weak_pulses(const sample_history& raw, pulse_learner& learner)
{
    const frame_format& format = d_grid.format();
    const int size = format.subcarriers();
    for (int symbol = frame_format::training_symbols; symbol < format.first_payload_symbol();
         ++symbol) {
        if (d_eraser.burst_in(symbol))
            continue;
        leave_residue(raw, symbol, d_grid.decide(symbol));
        powers(d_residue.data(), size, d_powers.data());
        const float total = std::reduce(d_powers.begin(), d_powers.end());
        const sample_range core = find_core(d_powers.data(), {0, size}, total / size / 4);
        const float energy = std::reduce(&d_powers[core.begin], &d_powers[core.end - 1] + 1);
        // One that touches the window's edge may go on beyond it.
        if (core.begin < 3 || core.end > size - 3 || core.size() > 2 * size / 3)
            continue;
        const float level = energy / core.size();
        const float rest = std::max((total - energy) / (size - core.size()), 1e-6f * level);
        const float signal = d_grid.timing().amplitude * d_grid.timing().amplitude;
        if (!(level > least_ratio * rest && energy > least_energy * rest &&
              energy > 0.01f * signal))
            continue;

        const int64_t origin = d_grid.window(symbol).begin;
        const std::vector<gr_complex> silence(pulse_family::reach(burst_finder::widest));
        sample_history alone(int(silence.size()), origin);
        alone.append(d_residue.data(), size);
        alone.append(silence.data(), int(silence.size()));
        const sample_range place{origin + core.begin, origin + core.end};
        learner.observe(alone, {place, place.widened(1), 0, level, rest, rest, true});
    }
}

void shape_teacher::leave_residue(const sample_history& raw,
                                  int symbol,
                                  const equalised_symbol& seen)
{
    const split_vector& received = d_grid.received(symbol);
    for (int slot = 0; slot < d_slots.size(); ++slot) {
        const gr_complex error = seen.values[slot] - seen.decided[slot];
        d_slots.set(slot, seen.weight[slot] > 0 ? received[slot] - error / seen.inverse[slot] : 0);
    }
    d_grid.transform_back(d_slots, d_residue.data());
    const gr_complex* samples = raw.at(d_grid.window(symbol).begin);
    for (size_t n = 0; n < d_residue.size(); ++n)
        d_residue[n] = d_grid.timing().amplitude * (d_grid.scaled(samples[n]) - d_residue[n]);
}

} // namespace gr::radcom
