// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/pulse_search.h"

#include "dsp/vector_math.h"
#include "ofdm/mixture_decoder.h"

namespace gr::radcom
{
namespace
{

//! The grid reaches this many standard deviations of the least-squares gain.
constexpr float grid_reach = 2.6f;
//! A step of the grid moves the pulse's subcarriers by this share of the distance between points.
constexpr float grid_step = 0.45f;
constexpr int lattice_radius = 10;
constexpr int descents = 3;
constexpr int max_descent_steps = 5;
constexpr int max_linearisations = 4;
//! Minima this many nats behind the best are forgotten.
constexpr float rival_margin = 20;
constexpr size_t max_minima = 8;

} // namespace

pulse_search::pulse_search(frame_grid& grid) : d_grid(grid), d_slots(grid.format().slots())
{
    const gr_complex sixth(phasor(1. / 6));
    for (int a = -2 * lattice_radius; a <= 2 * lattice_radius; ++a)
        for (int b = -2 * lattice_radius; b <= 2 * lattice_radius; ++b)
            if (a * a + a * b + b * b <= lattice_radius * lattice_radius)
                d_lattice.push_back(float(a) + float(b) * sixth);
    std::stable_sort(d_lattice.begin(), d_lattice.end(),
                     [](gr_complex a, gr_complex b) { return power(a) < power(b); });
}

void pulse_search::open(const pulse_template& shape, sample_range where)
{
    const frame_format& format = d_grid.format();
    d_shape = &shape;
    d_rendered.resize(shape.length());
    d_rendered_slope.resize(shape.length());
    d_found.clear();
    d_explored.clear();
    where = where & d_grid.held();
    d_symbols = d_grid.symbols_in(where);

    d_loose.clear();
    int loose = 0;
    for (int64_t from = where.begin, symbol = d_symbols.begin; symbol <= d_symbols.end; ++symbol) {
        const sample_range window = d_grid.window(int(symbol));
        const sample_range gap{from, symbol < d_symbols.end ? window.begin : where.end};
        if (gap.size() > 0)
            d_loose.push_back(gap), loose += gap.size();
        from = window.end;
    }

    const int slots = format.slots(), sliced = d_symbols.size() * slots;
    const int size = sliced + padded(loose);
    for (split_vector* values : {&d_seen.values, &d_seen.pulse, &d_seen.slope})
        values->resize(size);
    d_seen.weight.assign(size, 0);
    d_seen.unknown.assign(size, 0);
    d_seen.runs.clear();
    if (int(d_inverses.size()) < d_symbols.size())
        d_inverses.resize(d_symbols.size());

    d_cost_without = 0;
    for (int n = 0; n < d_symbols.size(); ++n) {
        const int symbol = int(d_symbols.begin) + n, at = n * slots;
        const equalised_symbol& seen = d_grid.decide(symbol);
        const split_vector& known = format.known(symbol);
        std::transform(seen.values.re.begin(), seen.values.re.end(), known.re.begin(),
                       &d_seen.values.re[at], std::minus{});
        std::transform(seen.values.im.begin(), seen.values.im.end(), known.im.begin(),
                       &d_seen.values.im[at], std::minus{});
        std::copy_n(seen.weight.data(), slots, &d_seen.weight[at]);
        std::copy_n(format.unknown(symbol).data(), slots, &d_seen.unknown[at]);
        if (n > 0 && d_seen.runs.back().points == &format.points(symbol))
            d_seen.runs.back().end += slots;
        else
            d_seen.runs.push_back({&format.points(symbol), at, at + slots});
        d_inverses[n] = seen.inverse;
        d_cost_without += seen.misfit;
    }

    if (loose > 0)
        d_seen.runs.push_back({nullptr, sliced, size});
    int at = sliced;
    for (const sample_range gap : d_loose)
        for (int64_t n = gap.begin; n < gap.end; ++n, ++at) {
            d_seen.values.set(at, *d_grid.at(n));
            d_seen.weight[at] = 1;
            d_cost_without += power(*d_grid.at(n));
        }
}

void pulse_search::linearise(const pulse_estimate& at)
{
    d_centre = at;
    d_shape->render(at.delay, d_rendered.data(), d_rendered_slope.data());
    const sample_range where{at.first(), at.first() + d_shape->length()};
    for (auto [samples, out] :
         {std::pair{&d_rendered, &d_seen.pulse}, std::pair{&d_rendered_slope, &d_seen.slope}}) {
        int next = 0;
        for (int n = 0; n < d_symbols.size(); ++n, next += d_slots.size()) {
            d_grid.transform().forward(int(d_symbols.begin) + n, samples->data(), where, d_slots);
            multiply_split(d_slots, d_inverses[n], *out, next);
        }
        for (const sample_range gap : d_loose)
            for (int64_t n = gap.begin; n < gap.end; ++n)
                out->set(next++,
                         n >= where.begin && n < where.end ? (*samples)[n - where.begin] : 0);
    }

    d_energy = misfit::measure_curvature(d_seen);
}

void pulse_search::list_gains()
{
    const auto [centre, deviation, period] = misfit::guess(d_seen);
    const float radius = grid_reach * deviation;
    const float spacing = std::max(grid_step * period, radius / lattice_radius);
    const float reach = radius / spacing;
    size_t count = 1;
    while (count < d_lattice.size() && power(d_lattice[count]) <= reach * reach)
        ++count;
    d_gains.resize(count);
    for (size_t n = 0; n < count; ++n)
        d_gains[n] = centre + spacing * d_lattice[n];
}

// Gauss-Newton on the model gain * (pulse + shift * slope), deciding the points anew each step.
pulse_search::hypothesis pulse_search::descend(gr_complex gain) const
{
    float shift = 0;
    misfit::gradient here;
    for (int step = 0; step < max_descent_steps; ++step) {
        here = misfit::evaluate(d_seen, gain, shift);
        const float energy =
            d_energy.pulse + shift * (2 * d_energy.overlap.real() + shift * d_energy.slope);
        const gr_complex overlap = d_energy.overlap + shift * d_energy.slope;
        const gr_complex along = (here.pulse + shift * here.slope) / energy;
        const float pull = (std::conj(gain) * (here.slope - std::conj(overlap) * along)).real();
        const float stiffness =
            power(gain) * std::max(d_energy.slope - power(overlap) / energy, 0.f) + 1;
        const float move = std::clamp(shift + pull / stiffness, -0.7f, 0.7f) - shift;
        const float fall = power(along) * energy + move * (2 * pull - move * stiffness);
        gain += along - gain * move * overlap / energy;
        shift += move;
        here.cost -= fall, here.sliced_cost -= fall;
        if (fall < 0.5f)
            break;
    }
    hypothesis minimum{d_centre, here.cost, here.sliced_cost};
    minimum.pulse.shift(shift);
    minimum.pulse.gain = gain;
    return minimum;
}

// Whether the error of the linear model, which grows with the shift squared, is under the noise.
bool pulse_search::linear_at(const pulse_estimate& pulse) const
{
    const auto shift = float(pulse.after(d_centre));
    return power(pulse.gain) * d_energy.slope * shift * shift * shift * shift < 1;
}

void pulse_search::explore(const pulse_estimate& start)
{
    if (std::none_of(d_explored.begin(), d_explored.end(),
                     [&](const pulse_estimate& done) { return std::abs(start.after(done)) < 0.3; }))
        search_from(start);
}

void pulse_search::explore_beside(const pulse_estimate& start)
{
    const float slope_share = d_energy.slope / d_energy.pulse;
    const double deviation =
        std::min(1 / std::sqrt(2.0 * power(start.gain) * d_shape->energy() * slope_share), 0.6);
    for (const double steps : {-1, 1, -2, 2}) {
        if (satisfied())
            return;
        pulse_estimate beside = start;
        beside.shift(steps * deviation);
        search_from(beside);
    }
}

void pulse_search::search_from(pulse_estimate start)
{
    for (int round = 0; round < max_linearisations; ++round) {
        d_explored.push_back(start);
        linearise(start);
        list_gains();
        d_costs.resize(d_gains.size());
        if (d_gains.size() > 1)
            misfit::costs(d_seen, d_gains.data(), int(d_gains.size()), d_costs.data());

        hypothesis minima[descents];
        const int count = std::min(descents, int(d_gains.size()));
        for (int n = 0; n < count; ++n) {
            const auto lowest = std::min_element(d_costs.begin(), d_costs.end());
            minima[n] = descend(d_gains[lowest - d_costs.begin()]);
            *lowest = INFINITY;
        }
        const hypothesis best = *std::min_element(
            minima, minima + count, [](const auto& a, const auto& b) { return a.cost < b.cost; });
        if (linear_at(best.pulse) || round == max_linearisations - 1) {
            for (int n = 0; n < count; ++n)
                keep(minima[n]);
            return;
        }
        // Far from the best so far, a better model of this delay will not save it.
        if (!d_found.empty() && best.cost > d_found.front().cost + 2 * rival_margin)
            return;
        start = best.pulse;
    }
}

void pulse_search::polish(const pulse_estimate& start)
{
    hypothesis minimum{start, 0, 0};
    for (int round = 0; round < max_linearisations; ++round) {
        linearise(minimum.pulse);
        minimum = descend(minimum.pulse.gain);
        if (linear_at(minimum.pulse))
            break;
    }
    keep(minimum);
}

void pulse_search::keep(const hypothesis& minimum)
{
    if (!std::isfinite(minimum.cost + power(minimum.pulse.gain)))
        return;
    // Two minima are one if the noise could not tell their pulses apart.
    const auto twin = std::find_if(d_found.begin(), d_found.end(), [&](const hypothesis& other) {
        const auto shift = float(minimum.pulse.after(other.pulse));
        return power(minimum.pulse.gain - other.pulse.gain) * d_energy.pulse +
                   power(minimum.pulse.gain) * shift * shift * d_energy.slope <
               3;
    });
    if (twin == d_found.end())
        d_found.push_back(minimum);
    else if (minimum.cost < twin->cost)
        *twin = minimum;
    std::sort(d_found.begin(), d_found.end(),
              [](const hypothesis& a, const hypothesis& b) { return a.cost < b.cost; });
    while (d_found.size() > max_minima || d_found.back().cost > d_found[0].cost + rival_margin)
        d_found.pop_back();
}

bool pulse_search::satisfied(float deviations) const
{
    const auto count = float(d_symbols.size() * d_grid.format().occupied());
    return !d_found.empty() && d_found[0].sliced_cost < count + deviations * std::sqrt(count);
}

void pulse_search::decode(ofdm_method method, std::vector<int32_t>& indices)
{
    const frame_format& format = d_grid.format();
    const int first = std::max(int(d_symbols.begin), format.first_payload_symbol());
    interference_model model;
    model.subcarriers = int(format.data_slots().size());
    model.symbols = int(d_symbols.end) - first;
    if (model.symbols <= 0 || d_found.empty())
        return;
    const alphabet& points = format.points(first);
    model.points = points.points();

    std::vector<int> elements; // In the decoder's order (N, L).
    std::vector<gr_complex> y;
    for (const int slot : format.data_slots())
        for (int symbol = first; symbol < d_symbols.end; ++symbol) {
            const int n = int(symbol - d_symbols.begin) * format.slots() + slot;
            elements.push_back(n);
            model.gains.push_back(std::sqrt(d_seen.weight[n]));
            y.push_back(d_seen.values[n] * model.gains.back());
        }
    // What pilots, header and prefix say about a hypothesis is its prior.
    for (const hypothesis& minimum : d_found) {
        linearise(minimum.pulse);
        float payload_cost = 0;
        for (const int n : elements) {
            const gr_complex pulse = minimum.pulse.gain * d_seen.pulse[n];
            const gr_complex rest = d_seen.values[n] - pulse;
            payload_cost += d_seen.weight[n] * power(rest - points[points.nearest(rest)]);
            model.interference.push_back(pulse * std::sqrt(d_seen.weight[n]));
        }
        model.log_priors.push_back(payload_cost -
                                   misfit::evaluate(d_seen, minimum.pulse.gain, 0).cost);
    }
    if (!mixture_decoder::in_range(model))
        return;

    std::vector<int32_t> word(y.size());
    mixture_decoder(model).decode(y.data(), method, mixture_decoder::default_max_nodes,
                                  word.data());
    int32_t* out = &indices[size_t(first - format.first_payload_symbol()) * model.subcarriers];
    for (int k = 0; k < model.subcarriers; ++k)
        for (int symbol = 0; symbol < model.symbols; ++symbol)
            out[symbol * model.subcarriers + k] = word[k * model.symbols + symbol];
}

} // namespace gr::radcom
