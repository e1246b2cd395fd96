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

} // namespace

pulse_remover::pulse_remover(frame_grid& grid) : d_grid(grid), d_search(grid), d_spotter(grid) {}

void pulse_remover::reset(std::shared_ptr<const pulse_template> shape)
{
    d_shape = std::move(shape);
    d_entries.clear();
    d_spotter.reset(d_shape.get());
    if (!d_shape)
        return;
    d_rendered.resize(d_shape->length());
    d_admitted_until = d_grid.window(0).begin - d_shape->length();
}

// The canceller fitted each pulse's carrier freely, so it is fitted again with the template's.
void pulse_remover::admit(const std::deque<pulse_estimate>& found)
{
    if (!d_shape)
        return;
    const frame_grid::range fresh{d_admitted_until, d_grid.window(d_grid.symbols() - 1).end};
    d_admitted_until = fresh.end;
    for (const pulse_estimate& start : found) {
        if (start.first() < fresh.begin || start.first() >= fresh.end)
            continue;
        const pulse_estimate pulse =
            d_fitter.fit(*d_shape, d_grid.at(start.first()), start, false).pulse;
        d_grid.subtract(d_fitter.fitted().data(),
                        {pulse.first(), pulse.first() + d_shape->length()}, pulse.gain);
        d_entries.push_back({pulse, 0, {}});
    }
}

void pulse_remover::subtract(const pulse_estimate& pulse, float sign)
{
    d_shape->render(pulse.delay, d_rendered.data());
    d_grid.subtract(d_rendered.data(), {pulse.first(), pulse.first() + d_shape->length()},
                    sign * pulse.gain);
}

// The samples that an error in the pulse's estimate can disturb. That error does not grow with
// the pulse, so it is the same share of the shape for weak and strong ones.
frame_grid::range pulse_remover::reach(const pulse_estimate& pulse) const
{
    const pulse_template::span span = d_shape->reach(0.002f * d_shape->energy());
    return {pulse.first() + span.begin, pulse.first() + span.end};
}

// The samples under any pulse whose core touches the symbol.
frame_grid::range pulse_remover::around(int symbol) const
{
    const frame_grid::range window = d_grid.window(symbol);
    return {window.begin - d_shape->core().size(), window.end + d_shape->core().size()};
}

void pulse_remover::refine(int symbol, bool again)
{
    if (!d_shape)
        return;
    const frame_grid::range window = d_grid.window(symbol);
    for (entry& known : d_entries) {
        if (known.pulse.first() >= window.end ||
            known.pulse.first() + d_shape->length() <= window.begin ||
            known.pulse.gain == gr_complex(0) || (!again && known.refined_until > symbol))
            continue;
        if ((reach(known.pulse) & window).size() > 0)
            search_again(known, symbol);
    }
}

void pulse_remover::search_again(entry& known, int symbol)
{
    subtract(known.pulse, -1);
    const frame_grid::range own = reach(known.pulse);
    d_search.open(*d_shape, own);
    d_search.explore(known.pulse);
    if (!d_search.satisfied() && power(known.pulse.gain) * d_shape->energy() < certain_energy) {
        // A weak pulse may have been placed wrongly. Costs compare only over the same samples.
        const frame_grid::range near = around(symbol);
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

bool pulse_remover::hunt(int symbol)
{
    if (!d_shape)
        return false;
    d_search.open(*d_shape, around(symbol));
    try_suggestions(symbol);
    entry found;
    if (!accept(found))
        return false;
    d_entries.push_back(std::move(found));
    return true;
}

void pulse_remover::try_suggestions(int symbol)
{
    if (d_search.satisfied())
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
    target.refined_until = int(d_grid.symbols_in(reach(target.pulse)).end);
    for (size_t n = 1; n < found.size(); ++n)
        target.rivals.push_back(found[n].pulse);
    subtract(target.pulse, 1);
    return true;
}

void pulse_remover::settle(ofdm_method method, std::vector<int32_t>& indices)
{
    for (entry& known : d_entries) {
        if (known.rivals.empty())
            continue;
        frame_grid::range where = reach(known.pulse);
        for (const pulse_estimate& rival : known.rivals)
            where = {std::min(where.begin, reach(rival).begin),
                     std::max(where.end, reach(rival).end)};
        subtract(known.pulse, -1);
        d_search.open(*d_shape, where);
        d_search.polish(known.pulse);
        for (const pulse_estimate& rival : known.rivals)
            d_search.polish(rival);
        d_search.decode(method, indices);
        accept(known);
    }
}

std::vector<pulse_estimate> pulse_remover::pulses(frame_grid::range where) const
{
    std::vector<pulse_estimate> list;
    for (const entry& known : d_entries)
        if (known.pulse.gain != gr_complex(0) && known.pulse.sample >= where.begin &&
            known.pulse.sample < where.end)
            list.push_back(known.pulse);
    std::sort(list.begin(), list.end(),
              [](const auto& a, const auto& b) { return a.after(b) < 0; });
    return list;
}

} // namespace gr::radcom
