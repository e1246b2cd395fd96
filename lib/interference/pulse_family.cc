// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/pulse_family.h"

#include "interference/shape_solver.h"

#include <utility>

namespace gr::radcom
{
namespace
{

constexpr int spread = pulse_renderer::spread;
//! An example has this many spare samples at each end, for its pulse to move into.
constexpr int slack = 4;
//! Samples count this far beyond the shape. The filter's further tails might hold the next pulse.
constexpr int overhang = 12, skipped = slack + spread - overhang;
constexpr int least_examples = 3, mature_examples = 16;
constexpr int max_rounds = 4;
//! New evidence of this share of the old makes learning due.
constexpr float due_share = 0.45f, young_due_share = 0.2f, fading = 0.995f;
//! A shape that improves by less is steady. It then rests for this many times its examples' length.
constexpr float steady_gain = 1.03f;
constexpr int rest = 48;

int example_length(int duration) { return padded(duration + 2 * spread + 1) + 2 * slack; }

template <class Examples, class Measure>
float median_of(const Examples& examples, Measure measure)
{
    std::vector<float> values;
    for (const auto& each : examples)
        values.push_back(each.*measure);
    std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
    return values[values.size() / 2];
}

} // namespace

pulse_family::pulse_family(const sample_history& raw, const burst& founder)
{
    // The margin holds the echoes and the ringing that are too weak to be seen in one pulse.
    const sample_range support = founder.extent.widened(16 + founder.core.size() / 16);
    d_duration = support.size();
    d_width = founder.core.size();
    d_middle = int(founder.middle() - support.begin);
    d_length = example_length(d_duration);
    d_capacity = std::clamp((1 << 17) / d_length, 48, 128);
    d_values.oversampling = shape_solver::oversampling;
    keep(raw, founder, {support.begin, 0, std::sqrt(founder.power)});
    solve();
    fit(d_examples[0]);
    publish();
}

std::optional<pulse_family::match> pulse_family::compare(const sample_history& raw,
                                                         const burst& found)
{
    const int width = found.core.size(), length = d_shape->length();
    if (width > 2 * d_width + 4 || d_width > 2 * width + 4)
        return std::nullopt;
    const int reach = std::min(2 + std::abs(width - d_width) + d_width / 32, 64);
    const pulse_estimate expected{found.middle() - d_middle + d_trimmed};
    const sample_range model{expected.first(), expected.first() + length};
    const sample_range read{std::min(model.begin - reach - slack, found.extent.begin),
                            std::max(model.end + reach + slack, found.extent.end)};
    d_samples.resize(read.size());
    recentre(raw.at(read.begin), found.dc, 1, read.size(), d_samples.data());
    const auto at = [&](int64_t position) { return &d_samples[position - read.begin]; };

    pulse_estimate start = expected;
    float best = 0;
    const pulse_template::span core = d_shape->core();
    d_model.resize(length);
    for (const double delay : {0.0, 0.5}) {
        d_shape->render(delay, d_model.data());
        for (int lag = -reach; lag <= reach; ++lag) {
            const gr_complex* samples = at(model.begin + lag + core.begin);
            if (const float peak = power(inner(&d_model[core.begin], samples, core.size()) /
                                         std::sqrt(found.power));
                peak > best)
                best = peak, start = {expected.sample + lag, delay};
        }
    }
    const pulse_estimate pulse = d_fitter.fit(*d_shape, at(start.first()), start, false).pulse;
    const gr_complex* samples = at(found.extent.begin);
    const float energy = inner(samples, samples, found.extent.size()).real();
    subtract_scaled(d_fitter.fitted().data(), pulse.gain, length, at(pulse.first()));

    const auto count = float(found.extent.size());
    const float leftover = inner(samples, samples, found.extent.size()).real();
    const float allowed = found.link_power * (2 * count + 5 * std::sqrt(count) + 6);
    // A young shape is still rough. One that never fitted gathers the pulses that clip or vary.
    const int examples = int(d_examples.size());
    const float roughness = examples < 8                               ? 0.25f
                            : examples < mature_examples || !d_repeats ? 0.1f
                                                                       : 0.005f;
    if (!(leftover < std::min(allowed + roughness * energy, energy / 2)))
        return std::nullopt;
    return match{pulse, leftover, leftover < allowed};
}

void pulse_family::add(const sample_history& raw, const burst& found, const pulse_estimate& pulse)
{
    if (pulse.sample < d_rest_until)
        return;
    keep(raw, found, {pulse.sample - d_trimmed, pulse.delay, pulse.gain});
    d_examples.back().evidence = power(pulse.gain) * d_shape->energy() / found.background;
    d_known *= fading;
}

void pulse_family::keep(const sample_history& raw, const burst& found, const pulse_estimate& pulse)
{
    example added{pulse.first() - slack, std::vector<gr_complex>(d_length),
                  std::vector<float>(d_length), pulse, found.link_power};
    recentre(raw.at(added.first), found.dc, 1, d_length, added.samples.data());
    std::fill_n(&added.weights[skipped], d_duration + 2 * overhang, 1 / found.background);
    d_examples.push_back(std::move(added));
    if (int(d_examples.size()) > d_capacity)
        d_examples.pop_front();
}

void pulse_family::remove_data(sample_range where, const data_remover& remover)
{
    for (example& each : d_examples) {
        if (!each.where().overlaps(where))
            continue;
        const int64_t first = each.first + skipped;
        remover({first, first + d_duration + 2 * overhang}, &each.samples[skipped],
                &each.weights[skipped]);
        fit(each);
    }
}

// Gauss-Newton steps in delay, with the gain projected out.
void pulse_family::fit(example& each)
{
    const int length = d_untrimmed->length();
    d_model.resize(length);
    d_slope.resize(length);
    for (int step = 0;; ++step) {
        d_untrimmed->render(each.pulse.delay, d_model.data(), d_slope.data());
        const gr_complex* samples = &each.samples[each.pulse.first() - each.first];
        const float* weights = &each.weights[each.pulse.first() - each.first];
        double mm = 1e-30, tt = 0;
        gr_complexd my = 0, ty = 0, mt = 0;
        for (int n = 0; n < length; ++n) {
            const gr_complexd model = std::conj(d_model[n]), slope = d_slope[n], y = samples[n];
            const double weight = weights[n];
            mm += weight * power(d_model[n]), tt += weight * power(d_slope[n]);
            my += weight * model * y, mt += weight * model * slope;
            ty += weight * std::conj(slope) * y;
        }
        const gr_complexd gain = my / mm;
        const double stiffness = std::norm(gain) * (tt - std::norm(mt) / mm) + 1;
        const double move = (std::conj(gain) * (ty - gain * std::conj(mt))).real() / stiffness;
        pulse_estimate moved = each.pulse;
        moved.shift(std::clamp(move, -0.4, 0.4));
        const bool inside = std::abs(moved.first() - each.first - slack) <= slack;
        if (step < 5 && move * move * stiffness > 0.05 && inside) {
            each.pulse = moved;
            continue;
        }

        each.pulse.gain = gr_complex(gain);
        each.evidence = float(std::norm(gain) * mm);
        const pulse_template::span core = d_untrimmed->core();
        each.misfit = each.leftover = 0;
        for (int n = 0; n < length; ++n) {
            const float error = power(samples[n] - each.pulse.gain * d_model[n]);
            each.misfit += weights[n] * error / (d_duration + 2 * overhang);
            each.leftover += n >= core.begin && n < core.end ? error : 0;
        }
        each.leftover /= core.size() * each.link_power;
        return;
    }
}

// A pulse that fits much worse than most was clipped, or met another. It counts for less.
void pulse_family::solve()
{
    const float usual = 1.5f * median_of(d_examples, &example::misfit) + 1e-6f;
    shape_solver solver(d_duration);
    std::vector<float> weights(d_length);
    for (const example& each : d_examples) {
        const float excess = std::max(each.misfit / usual, 1.f);
        for (int n = 0; n < d_length; ++n)
            weights[n] = each.weights[n] / (excess * excess);
        const int64_t at = each.pulse.first() - each.first;
        solver.add(&each.samples[at], &weights[at], each.pulse);
    }
    std::vector<gr_complex> values = solver.solve();
    // The values may hold much that the filter stops, so the peak is taken behind it.
    const pulse_shape solved{values, d_values.oversampling};
    d_model.resize(pulse_renderer::length(solved));
    pulse_renderer().render(solved, 0, 0, d_model.data());
    float peak = 0;
    for (const gr_complex value : d_model)
        peak = std::isfinite(power(value) + peak) ? std::max(peak, power(value)) : NAN;
    if (peak > 1e-20f) {
        recentre(values.data(), 0, 1 / std::sqrt(peak), int(values.size()), values.data());
        d_values.samples = std::move(values);
    } else if (d_values.samples.empty()) {
        d_values.samples.assign(values.size(), 1);
    }
    d_untrimmed.emplace(d_values, 0);
}

std::optional<float> pulse_family::learn(int64_t now)
{
    float total = 0, fresh = 0;
    for (const example& each : d_examples)
        total += each.evidence, fresh += std::max(each.evidence - each.credited, 0.f);
    const float due = d_examples.size() < mature_examples ? young_due_share : due_share;
    // Weak pulses do not replace what strong ones have taught.
    if (now < d_rest_until || d_examples.size() < 2 || !(fresh > due * d_known) ||
        total < d_known / 2)
        return std::nullopt;

    for (example& each : d_examples)
        if (each.credited == 0)
            fit(each);
    const float before = misfit_of_the_newest();
    float after = before;
    for (int round = 0; round < max_rounds; ++round) {
        solve();
        for (example& each : d_examples)
            fit(each);
        const float last = std::exchange(after, misfit_of_the_newest());
        if (last < steady_gain * after)
            break;
    }
    d_known = 0;
    for (example& each : d_examples)
        d_known += each.credited = each.evidence;
    publish();

    const float gain = before / after;
    if (int(d_examples.size()) == d_capacity && gain < steady_gain)
        d_rest_until = now + int64_t(rest) * d_capacity * d_length;
    else if (int(d_examples.size()) == d_capacity && d_repeats)
        d_examples.erase(d_examples.begin(), d_examples.begin() + d_capacity / 2), d_known /= 2;
    follow_tails();
    return gain;
}

// A shape that has not died away at an end is cut short. It must stay clear of the next pulse.
void pulse_family::follow_tails()
{
    constexpr int edge = 8;
    if (!d_repeats || d_examples.size() < mature_examples / 2)
        return;
    int64_t room = INT32_MAX;
    for (size_t n = 1; n < d_examples.size(); ++n)
        room = std::min(room, std::abs(d_examples[n].first - d_examples[n - 1].first) - d_duration -
                                  2 * overhang);

    // In units of one sample's noise, for a usual pulse.
    const float unit = median_of(d_examples, &example::evidence) / d_untrimmed->energy();
    const pulse_template::span felt = d_untrimmed->reach((0.3f + 16.f / d_examples.size()) / unit);
    const bool cut_short[] = {felt.begin<spread + edge, felt.end> spread + d_duration - edge};
    int added[2] = {0, 0};
    for (const int end : {1, 0}) {
        if (cut_short[end])
            added[end] = int(std::clamp<int64_t>(
                room, 0, std::min(spread + d_duration / 4, max_growth - d_grown[end])));
        room -= added[end], d_grown[end] += added[end];
    }
    if (added[0] + added[1] > 0)
        grow(added[0], added[1]);
}

// The examples so far have nothing to say of the new samples.
void pulse_family::grow(int front, int back)
{
    d_duration += front + back;
    d_length = example_length(d_duration);
    d_middle += front, d_trimmed += front;
    const auto pad = [](auto& values, int before, int size) {
        values.insert(values.begin(), before, 0);
        values.resize(size);
    };
    pad(d_values.samples, d_values.oversampling * front, d_values.oversampling * d_duration);
    d_untrimmed.emplace(d_values, 0);
    for (example& each : d_examples) {
        pad(each.samples, front, d_length);
        pad(each.weights, front, d_length);
        each.first -= front, each.pulse.sample -= front;
    }
    d_rest_until = 0;
}

// A geometric mean, which one bad pulse does not sway.
float pulse_family::misfit_of_the_newest() const
{
    float sum = 0, count = 1e-9f;
    for (const example& each : d_examples)
        if (each.evidence > 2 * each.credited)
            sum += std::log(each.misfit + 1e-3f), ++count;
    return std::exp(sum / count);
}

// Cuts off the ends that even the strongest pulse would leave under the noise.
void pulse_family::publish()
{
    const std::vector<gr_complex>& values = d_values.samples;
    float strongest = 1;
    for (const example& each : d_examples)
        strongest = std::max(strongest, each.evidence);
    const float negligible = 0.05f * d_untrimmed->energy() / strongest;
    const auto idle = [negligible](auto value) {
        int samples = 0;
        for (float energy = 0; (energy += (power(value[0]) + power(value[1])) / 2) < negligible &&
                               power(value[0]) + power(value[1]) < 0.5f;
             value += shape_solver::oversampling)
            ++samples;
        return samples;
    };
    d_trimmed = idle(values.begin());
    const auto begin = values.begin() + shape_solver::oversampling * d_trimmed;
    const auto end = values.end() - shape_solver::oversampling * idle(values.rbegin());
    const auto risen = std::find_if(begin, end, [](gr_complex z) { return power(z) > 0.2f; });
    d_shape = std::make_shared<pulse_template>(pulse_shape{{begin, end}, d_values.oversampling}, 0,
                                               double(risen - begin) / d_values.oversampling);
    d_repeats = int(d_examples.size()) >= least_examples &&
                median_of(d_examples, &example::leftover) < 2 &&
                median_of(d_examples, &example::evidence) > 10;
}

} // namespace gr::radcom
