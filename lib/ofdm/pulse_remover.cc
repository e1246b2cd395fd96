// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/pulse_remover.h"

namespace gr::radcom
{
namespace
{

//! A pulse must lower the cost by this many nats. Fitting noise gains about 5.
constexpr float least_gain = 11;
//! With this many samples' worth of the signal's energy, a pulse's delay is not in doubt.
constexpr float certain_energy = 100;
//! A longer pulse is not hunted. That is slow, and the matched filter finds any that does harm.
constexpr int longest_hunted = 256;

} // namespace

pulse_remover::pulse_remover(frame_grid& grid) : d_grid(grid), d_search(grid), d_spotter(grid) {}

void pulse_remover::reset(std::shared_ptr<const pulse_template> shape)
{
    d_shape = std::move(shape);
    d_entries.clear();
    d_spotter.reset(d_shape.get());
    d_admitted_until = INT64_MIN;
}

// The decoders know nothing of a carrier that wanders, so such a pulse is fitted again without.
void pulse_remover::admit(const interference_stage& stream)
{
    const sample_range frame{d_grid.window(0).begin, d_grid.window(d_grid.symbols() - 1).end};
    for (const fitted_pulse* each : stream.pulses(frame)) {
        const sample_range read = each->reach().widened(pulse_fitter::max_shift);
        if (!d_shape || each->reach().begin < d_admitted_until ||
            each->estimate.gain == gr_complex(0) || (read & d_grid.held()).size() < read.size())
            continue;
        const auto& shape = each->model->shape;
        pulse_estimate pulse{each->estimate.sample, each->estimate.delay,
                             each->estimate.gain / d_grid.timing().amplitude};
        if (each->estimate.frequency != 0)
            pulse = d_fitter.fit(*shape, d_grid.at(pulse.first()), nullptr, pulse, false).pulse;
        subtract(d_entries.emplace_back(entry{{shape, pulse}}), 1);
    }
    d_admitted_until = frame.end;
}

void pulse_remover::subtract(const entry& known, float sign)
{
    const pulse_estimate& pulse = known.pulse;
    d_rendered.resize(known.shape->length());
    known.shape->render(pulse.delay, d_rendered.data());
    d_grid.subtract(d_rendered.data(), {pulse.first(), pulse.first() + known.shape->length()},
                    sign * pulse.gain);
}

bool pulse_remover::entry::certain() const
{
    return power(pulse.gain) * shape->energy() >= certain_energy;
}

// The samples that an error in the pulse's estimate can disturb. That error does not grow with
// the pulse, so it is the same share of the shape for weak and strong ones.
sample_range pulse_remover::entry::reach(const pulse_estimate& at) const
{
    const pulse_template::span span = shape->reach(0.002f * shape->energy());
    return {at.first() + span.begin, at.first() + span.end};
}

// The samples under any pulse whose core touches the symbol.
sample_range pulse_remover::around(int symbol) const
{
    const sample_range window = d_grid.window(symbol);
    return {window.begin - d_shape->core().size(), window.end + d_shape->core().size()};
}

void pulse_remover::refine(int symbol, bool again)
{
    if (!d_shape)
        return;
    const sample_range window = d_grid.window(symbol);
    for (entry& known : d_entries) {
        if (known.pulse.first() >= window.end ||
            known.pulse.first() + known.shape->length() <= window.begin ||
            known.pulse.gain == gr_complex(0) || (!again && known.refined_until > symbol))
            continue;
        if (known.reach().overlaps(window))
            search_again(known, symbol);
    }
}

void pulse_remover::search_again(entry& known, int symbol)
{
    subtract(known, -1);
    const sample_range own = known.reach();
    d_search.open(*known.shape, own);
    d_search.explore(known.pulse);
    if (!d_search.satisfied() && !known.certain() && known.shape == d_shape) {
        // A weak pulse may have been placed wrongly. Costs compare only over the same samples.
        const sample_range near = around(symbol);
        const pulse_estimate best =
            d_search.found().empty() ? known.pulse : d_search.found()[0].pulse;
        d_search.open(*d_shape, {std::min(own.begin, near.begin), std::max(own.end, near.end)});
        d_search.polish(best);
        d_search.explore_beside(known.pulse);
        try_suggestions(symbol);
    } else if (!d_search.satisfied(2.5f)) {
        d_search.explore_beside(known.pulse);
    }
    accept(known);
}

void pulse_remover::drop(sample_range where)
{
    for (entry& known : d_entries)
        if (known.reach().overlaps(where)) {
            subtract(known, -1);
            known.pulse.gain = 0;
            known.rivals.clear();
        }
}

bool pulse_remover::certain_in(int symbol) const
{
    return std::any_of(d_entries.begin(), d_entries.end(), [&](const entry& known) {
        return known.certain() && known.reach().overlaps(d_grid.window(symbol));
    });
}

bool pulse_remover::hunt(int symbol)
{
    if (!d_shape || d_shape->core().size() > longest_hunted)
        return false;
    d_search.open(*d_shape, around(symbol));
    try_suggestions(symbol);
    entry found{{d_shape, {}}};
    if (!accept(found))
        return false;
    d_entries.push_back(std::move(found));
    return true;
}

void pulse_remover::try_suggestions(int symbol)
{
    if (d_search.satisfied() || d_shape->core().size() > longest_hunted)
        return;
    for (const pulse_estimate& start : d_spotter.suggest(symbol)) {
        d_search.explore(start);
        if (d_search.satisfied())
            break;
    }
}

// Subtracts the search's best pulse, if that is better than none.
bool pulse_remover::accept(entry& target)
{
    const auto& found = d_search.found();
    target.rivals.clear();
    if (found.empty() || found[0].cost > d_search.cost_without() - least_gain) {
        target.pulse.gain = 0;
        return false;
    }
    target.pulse = found[0].pulse;
    target.refined_until = int(d_grid.symbols_in(target.reach()).end);
    for (size_t n = 1; n < found.size(); ++n)
        target.rivals.push_back(found[n].pulse);
    subtract(target, 1);
    return true;
}

void pulse_remover::settle(ofdm_method method, std::vector<int32_t>& indices)
{
    for (entry& known : d_entries) {
        if (known.rivals.empty())
            continue;
        sample_range where = known.reach();
        for (const pulse_estimate& rival : known.rivals)
            where = {std::min(where.begin, known.reach(rival).begin),
                     std::max(where.end, known.reach(rival).end)};
        subtract(known, -1);
        d_search.open(*known.shape, where);
        d_search.polish(known.pulse);
        for (const pulse_estimate& rival : known.rivals)
            d_search.polish(rival);
        d_search.decode(method, indices);
        accept(known);
    }
}

std::vector<shaped_pulse> pulse_remover::pulses(sample_range where) const
{
    std::vector<shaped_pulse> list;
    for (const entry& known : d_entries)
        if (known.pulse.gain != gr_complex(0) && known.pulse.sample >= where.begin &&
            known.pulse.sample < where.end)
            list.push_back(known);
    std::sort(list.begin(), list.end(),
              [](const auto& a, const auto& b) { return a.pulse.after(b.pulse) < 0; });
    return list;
}

} // namespace gr::radcom
