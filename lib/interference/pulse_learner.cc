// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/pulse_learner.h"

#include "dsp/vector_math.h"
#include "interference/excision.h"
#include "interference/shape_solver.h"

#include <utility>

namespace gr::radcom
{
namespace
{

constexpr int spread = pulse_renderer::spread;
//! Counts of pulses: to trust a shape, to call it mature, and to learn a covariance from.
constexpr int least_examples = 3, mature_examples = 16, covariance_examples = 48;
//! A shorter pulse, in samples, costs little when it is erased.
constexpr int least_excised = 96;
//! New evidence of this share of the old makes learning due. Less is quicker to learn, and slower.
constexpr float due_share = 0.45f, max_patience = 32;
//! Pulses that leave this many times their noise do not fit. The shape then rests for so many.
constexpr float misfitting = 1.4f;
constexpr int least_rest = 8, max_rest = 256;
//! No more of a pulse may differ from its radar's shape. One that clips hard comes near this.
constexpr float max_roughness = 0.4f;

} // namespace

// Until a second pulse comes, the founder's own samples are the shape. Those of a long pulse are
// freed of most of the link, and trusted at once.
pulse_learner::pulse_learner(const stretch& seen, const burst& founder)
{
    // The margin holds the echoes and the ringing that are too weak to be seen in one pulse.
    const int margin = 12 + founder.core.size() / 16;
    d_duration = founder.extent.size() + 2 * margin;
    d_values = {std::vector<gr_complex>(d_duration), 1};
    recentre(seen.at(founder.extent.begin), 0, 1 / std::sqrt(founder.power), founder.extent.size(),
             &d_values.samples[margin]);
    std::vector<float> shares;
    const float background = founder.background / founder.power;
    if (founder.steady && founder.core.size() >= least_excised && background < 0.1f) {
        shares = excise(d_values.samples, background);
        d_excised = median(shares.data(), d_duration) < 0.5f;
    }
    d_shape = std::make_shared<pulse_template>(d_values, 0, margin);
    pulse_model model{d_shape, 0, d_excised, d_wanders};
    if (d_excised) {
        reframe(shares, spread, d_shape->length());
        for (const float share : shares)
            model.variance.push_back(share * background), model.directions_power.push_back(0);
        d_covariance.reframe(0, d_shape->length());
    }
    d_model = std::make_shared<pulse_model>(std::move(model));
}

bool pulse_learner::young() const
{
    return std::count_if(d_examples.begin(), d_examples.end(),
                         [](const example& each) { return each.decoded; }) < 2 * mature_examples;
}

template <class Measure>
float pulse_learner::median_of(Measure measure) const
{
    std::vector<float> values;
    for (const example& each : d_examples)
        values.push_back(measure(each.fit));
    return median(values.data(), int(values.size()));
}

float pulse_learner::tolerance() const
{
    const bool mature = d_examples.size() >= mature_examples / 2;
    return mature ? std::clamp(10 * d_roughness, 0.01f, max_roughness) : max_roughness;
}

// Poor sights do not push out what good ones have taught, until that has faded.
bool pulse_learner::wants(float evidence, bool decoded)
{
    d_known *= 0.999f;
    d_since_decoded = decoded ? 0 : std::min(d_since_decoded + 1, max_rest * 4);
    if (!decoded && d_since_decoded < max_rest * 4 && !young())
        return false;
    return evidence * d_examples.size() >= (decoded ? 0.002f : 0.05f) * d_known;
}

void pulse_learner::show(stretch seen, const pulse_estimate& pulse, bool decoded)
{
    example added{std::move(seen), {pulse}, decoded};
    refit(added, d_wanders);
    const auto earlier =
        std::find_if(d_examples.begin(), d_examples.end(), [&](const example& old) {
            return std::abs(old.fit.pulse.after(pulse)) < slack;
        });
    float before = 0;
    bool unseen = true;
    if (earlier != d_examples.end()) {
        before = earlier->fit.evidence, unseen = 4 * before < added.fit.evidence;
        d_examples.erase(earlier);
    }
    if (!(added.fit.evidence > least_evidence))
        return;
    d_fresh += std::max(added.fit.evidence - before, 0.f);
    ++d_since_covariance;
    if (unseen && d_model->trusted && (decoded || young())) {
        ++d_since_shape;
        d_misfit += (std::min(added.fit.misfit / d_shape->length(), 3.f) - d_misfit) / 6;
        d_covariance.test(residual_of(added), *d_model);
    }
    // A noisy pulse adds less, so more of those are kept.
    const int capacity = std::clamp((1 << 17) / d_shape->length(), 32, decoded ? 64 : 128);
    d_examples.push_back(std::move(added));
    while (int(d_examples.size()) > capacity)
        d_examples.pop_front();
}

void pulse_learner::refit(example& each, bool free_frequency)
{
    pulse_estimate start = each.fit.pulse;
    const int64_t middle = each.seen.where.begin + slack + spread;
    const int room = slack - pulse_fitter::max_shift;
    start.sample = std::clamp(start.sample, middle - room, middle + room);
    start.frequency *= free_frequency;
    each.fit = d_fitter.fit(*d_shape, each.seen.at(start.first()),
                            each.seen.weights_at(start.first()), start, free_frequency);
}

// The carrier wanders if freeing it explains most of what a fixed one leaves. The shape then keeps
// that of the newest pulses, and the others are turned to it. A chirp needs none of this: its delay
// stands in for its carrier.
void pulse_learner::judge_carrier()
{
    const int count = std::min(int(d_examples.size()), mature_examples);
    const auto length = float(d_shape->length());
    std::vector<float> gains;
    double mean = 0;
    for (auto each = d_examples.end() - count; each != d_examples.end(); ++each) {
        const pulse_fitter::result before = each->fit;
        refit(*each, false);
        const pulse_fitter::result fixed = std::exchange(each->fit, before);
        refit(*each, true);
        const float left = std::max(each->fit.misfit - length, 0.f);
        gains.push_back(each->fit.sweeps ? 0 : fixed.misfit - each->fit.misfit - left);
        mean += each->fit.pulse.frequency / count;
    }
    // A carrier that has only drifted is the same in all.
    std::vector<float> scatter;
    for (auto each = d_examples.end() - count; each != d_examples.end(); ++each) {
        const double off = each->fit.pulse.frequency - mean;
        scatter.push_back(float(std::min(off * off * each->fit.information, 1e9)));
    }
    d_wanders = median(gains.data(), count) > 4 && median(scatter.data(), count) > 8;
    for (example& each : d_examples) {
        if (!d_wanders && each.fit.pulse.frequency != 0)
            refit(each, false), refit(each, false);
        each.fit.pulse.frequency -= d_wanders * mean;
    }
}

// A pulse that fits badly was clipped, or met another. It counts for less.
void pulse_learner::solve()
{
    const int length = d_shape->length();
    shape_solver solver(d_duration);
    std::vector<gr_complex> samples(length);
    std::vector<float> weights(length);
    for (const example& each : d_examples) {
        const pulse_estimate& pulse = each.fit.pulse;
        const float usual = 2 * (length + d_roughness * each.fit.evidence);
        const float trust =
            1 / (std::max(each.fit.misfit / length, 1.f) * std::max(each.fit.misfit / usual, 1.f));
        for (int n = 0; n < length; ++n)
            weights[n] = trust * each.seen.weights_at(pulse.first())[n];
        std::copy_n(each.seen.at(pulse.first()), length, samples.data());
        rotate(samples.data(), length, phasor(pulse.frequency * (d_shape->centre() + pulse.delay)),
               -pulse.frequency);
        solver.add(samples.data(), weights.data(), pulse);
    }

    // The values may hold much that the filter stops, so the peak is taken behind it.
    pulse_shape solved{solver.solve(), shape_solver::oversampling};
    pulse_renderer().render(solved, 0, 0, samples.data());
    powers(samples.data(), pulse_renderer::length(solved), weights.data());
    const auto end = weights.begin() + pulse_renderer::length(solved);
    const float peak = *std::max_element(weights.begin(), end);
    if (!(peak > 1e-20f) || !std::all_of(weights.begin(), end, [](float x) { return x < 1e20f; }))
        return;
    std::vector<gr_complex>& values = solved.samples;
    recentre(values.data(), 0, 1 / std::sqrt(peak), int(values.size()), values.data());
    const auto risen =
        std::find_if(values.begin(), values.end(), [](gr_complex z) { return power(z) > 0.2f; });
    const double onset = double(risen - values.begin()) / solved.oversampling;
    d_values = std::move(solved);
    d_shape = std::make_shared<pulse_template>(d_values, 0, onset);
}

// A geometric mean, which one bad pulse does not sway.
float pulse_learner::misfit_of_the_fresh() const
{
    float sum = 0, count = 1e-9f;
    for (const example& each : d_examples)
        if (each.fresh)
            sum += std::log(each.fit.misfit + 1e-3f), ++count;
    return std::exp(sum / count);
}

bool pulse_learner::shape_due()
{
    if (d_misfit < misfitting && d_since_shape >= least_rest)
        d_rest = least_rest;
    if (d_misfit > misfitting && d_since_shape >= std::max(d_rest, least_rest)) {
        // Pulses that did fit, and now do not, have changed.
        if (d_rest == least_rest && d_examples.size() > 2 * mature_examples)
            d_examples.erase(d_examples.begin(), d_examples.end() - mature_examples);
        d_rest = std::clamp(2 * d_rest, 2 * least_rest, max_rest);
        return true;
    }
    const bool beats_founder =
        d_examples.size() >= (d_excised ? 5 : 2) || (d_excised && d_examples.back().decoded);
    if (!beats_founder || !(d_fresh > due_share * d_patience * d_known))
        return false;
    if (d_examples.size() >= 2 * mature_examples)
        d_patience = std::min(2 * d_patience, max_patience);
    return true;
}

std::optional<float> pulse_learner::learn()
{
    if (d_examples.empty())
        return std::nullopt;
    const bool varies = d_misfit > misfitting || !d_model->directions.empty();
    std::optional<float> gain;
    if (shape_due())
        gain = learn_shape();
    else if (varies && d_since_covariance >= (d_examples.back().decoded ? 5 : 24))
        gain = 1;
    if (gain)
        publish();
    return gain;
}

float pulse_learner::learn_shape()
{
    const float before = misfit_of_the_fresh();
    judge_carrier();
    float after = before;
    for (int round = 0; round < 3; ++round) {
        solve();
        for (example& each : d_examples)
            refit(each, d_wanders);
        const float last = after;
        after = misfit_of_the_fresh();
        if (last < (young() ? 1.04f : 1.2f) * after)
            break;
    }
    const int length = d_shape->length();
    d_roughness = median_of([length](const pulse_fitter::result& fit) {
        return std::max(fit.misfit - length, 0.f) / (fit.evidence + 1e-9f);
    });
    follow_tails();

    d_known = d_fresh = 0, d_since_shape = 0;
    for (example& each : d_examples)
        d_known += each.fit.evidence, each.fresh = false;
    return before / after;
}

pulse_residual pulse_learner::residual_of(const example& each)
{
    const int length = d_shape->length();
    const pulse_estimate& pulse = each.fit.pulse;
    const gr_complex* samples = each.seen.at(pulse.first());
    const float usual = 4 * (length + d_roughness * each.fit.evidence);
    pulse_residual left{{samples, samples + length},
                        std::vector<float>(length),
                        power(pulse.gain),
                        std::min(usual / (each.fit.misfit + 1e-9f), 1.f)};
    d_fitter.render(*d_shape, pulse);
    subtract_scaled(d_fitter.fitted().data(), pulse.gain, length, left.samples.data());
    rotate(left.samples.data(), length, phasor(-std::arg(pulse.gain) / two_pi), 0);
    reciprocals(each.seen.weights_at(pulse.first()), length, left.noise.data());
    return left;
}

void pulse_learner::publish()
{
    const int count = int(d_examples.size());
    std::vector<pulse_residual> residuals;
    for (int n = std::max(count - covariance_examples, 0); n < count; ++n)
        residuals.push_back(residual_of(d_examples[n]));
    const float evidence = median_of([](const pulse_fitter::result& fit) { return fit.evidence; });
    pulse_model model{d_shape, d_grown[0], (d_excised || count >= least_examples) && evidence > 10,
                      d_wanders};
    d_covariance.learn(residuals, model);
    d_since_covariance = 0;
    d_model = std::make_shared<pulse_model>(std::move(model));
}

// A shape that has not died away at an end is cut short, and grows as far as the next pulse
// allows. It shrinks again once it has.
void pulse_learner::follow_tails()
{
    constexpr int edge = 6;
    constexpr float felt = 4;
    if (!d_model->trusted || d_examples.size() < mature_examples / 2)
        return;
    std::vector<int64_t> starts;
    for (const example& each : d_examples)
        starts.push_back(each.fit.pulse.sample);
    std::sort(starts.begin(), starts.end());
    int64_t room = INT32_MAX;
    for (size_t n = 1; n < starts.size(); ++n)
        room = std::min(room, starts[n] - starts[n - 1] - d_duration - 2 * spread);

    // In units of one sample's noise, for a usual pulse.
    const float unit =
        median_of([](const pulse_fitter::result& fit) { return fit.evidence; }) / d_shape->energy();
    const auto energy_within = [&](int end, int depth) {
        const int first = end ? spread + d_duration - depth : 0;
        float energy = 0;
        for (int n = first; n < first + spread + depth; ++n)
            energy += d_shape->profile(n) + d_model->directions_power[n] -
                      2 * d_covariance.uncertainty(n);
        return unit * energy;
    };
    const int step = spread + d_duration / 8;
    int added[2] = {0, 0};
    for (const int end : {1, 0}) {
        const int spare = std::min(step, d_grown[end]);
        if (energy_within(end, edge) > felt)
            added[end] =
                int(std::clamp<int64_t>(room, 0, std::min(step, max_growth - d_grown[end])));
        else if (energy_within(end, edge + spare) < felt / 2)
            added[end] = -spare;
        room -= added[end], d_grown[end] += added[end];
    }
    if (added[0] == 0 && added[1] == 0)
        return;

    // The examples so far have nothing to say of any new samples.
    const int front = added[0], factor = d_values.oversampling;
    d_duration += front + added[1];
    reframe(d_values.samples, factor * front, factor * d_duration);
    d_shape = std::make_shared<pulse_template>(d_values, 0, d_shape->onset() + front);
    d_covariance.reframe(front, d_shape->length());
    const int size = d_shape->length() + 2 * slack;
    for (auto& [seen, fit, decoded, fresh] : d_examples) {
        reframe(seen.samples, front, size), reframe(seen.weights, front, size);
        seen.where = {seen.where.begin - front, seen.where.begin - front + size};
        fit.pulse.sample -= front;
    }
}

} // namespace gr::radcom
