// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/interference_stage.h"

#include <tuple>

namespace gr::radcom
{
namespace
{

constexpr size_t max_radars = 8;
//! With no room left, a new radar has this many bursts in which to show that it repeats.
constexpr int probation = 24;
constexpr float share_memory = 16; //!< In pulses.
constexpr float least_evidence = pulse_learner::least_evidence;
//! A pulse that is due with this much evidence, and does not show, was not sent.
constexpr float unmissable = 30;
//! Nor was one that shows this many times weaker than the last.
constexpr float sudden_fade = 100;
//! A burst beside a pulse with so many times its power is that pulse's tail.
constexpr float tail_ratio = 20;
//! A burst with less energy than so many samples of the link is not worth a model.
constexpr float harmful_samples = 0.6f;

//! When a pulse came, by a measure that holds while its radar's shape grows.
double time_of(const fitted_pulse& pulse)
{
    return double(pulse.estimate.sample + pulse.model->origin) + pulse.estimate.delay;
}

} // namespace

interference_stage::interference_stage(const sample_history& raw, burst_limits limits)
    : d_raw(raw), d_limits(limits), d_subtracted(lead_in), d_link(lead_in), d_doubt(lead_in),
      d_background(limits.max_width)
{
    require(limits.max_width >= 1 && limits.max_width <= widest,
            "bursts can be 1 to 2048 samples wide");
    std::fill_n(d_doubt.at(-lead_in), lead_in, 1e30f);
    set_pulse({}, 0, false);
}

void interference_stage::set_pulse(const pulse_shape& shape, double offset, bool learn)
{
    const bool told = !shape.samples.empty();
    if (!told && learn && d_learns)
        return;
    d_told = told ? std::make_unique<told_radar>(shape, offset) : nullptr;
    d_learns = learn && !told;
    d_radars.assign(told, std::make_shared<radar>());
    d_pulses.clear();
    reread();
    ++d_revision;

    constexpr int segment = background_estimator::segment;
    const int reach = std::max(5 * d_limits.max_width / 4 + 2 * pulse_learner::max_growth,
                               told ? int(d_told->needs({0, 0}).end) : 0);
    d_look_ahead = std::max(d_look_ahead, (reach / segment + 1) * segment);
}

sample_range interference_stage::step(gr_complex dc)
{
    d_dc = dc;
    const int count = int(wanted_until() - d_subtracted.end());
    d_subtracted.append(d_raw.at(d_subtracted.end()), count);
    std::fill_n(d_link.grow(count), count, 0);
    d_doubt.grow(count);
    d_background.estimate(d_raw, dc, {d_position, wanted_until()}, d_doubt.at(d_position));

    const sample_range fresh{d_position, d_position + block};
    d_position = fresh.end;
    explain(fresh, std::nullopt);
    learn();
    return fresh;
}

void interference_stage::forget_before(int64_t position)
{
    d_needed_from = position = std::min(position, settled());
    d_subtracted.forget_before(position - lead_in);
    d_link.forget_before(position - lead_in);
    d_doubt.forget_before(position - lead_in);
    while (!d_bursts.empty() && d_bursts.front().extent.end < position)
        d_bursts.pop_front();
    while (!d_pulses.empty() && d_pulses.front().reach().end < position - d_longest)
        d_pulses.pop_front();
}

void interference_stage::reread()
{
    const sample_range held = d_subtracted.held() & d_raw.held();
    std::copy_n(d_raw.at(held.begin), held.size(), d_subtracted.at(held.begin));
    for (const pulse& each : d_pulses)
        subtract(each, 1);
}

bool interference_stage::holds(sample_range where) const
{
    return (where & d_subtracted.held()).size() == where.size();
}

void interference_stage::look(sample_range where, stretch& out) const
{
    const int count = where.size();
    out.where = where;
    out.samples.resize(count), out.weights.resize(count);
    recentre(d_subtracted.at(where.begin), d_dc, 1, count, out.samples.data());
    subtract_scaled(d_link.at(where.begin), 1, count, out.samples.data());
    reciprocals(d_doubt.at(where.begin), count, out.weights.data());
}

template <class Visit>
void interference_stage::each_near(sample_range where, Visit visit)
{
    auto each = std::partition_point(d_pulses.begin(), d_pulses.end(), [&](const pulse& other) {
        return other.estimate.sample < where.begin - d_longest - pulse_learner::max_growth;
    });
    for (; each != d_pulses.end() && each->estimate.first() < where.end + pulse_learner::max_growth;
         ++each)
        if (each->reach().overlaps(where))
            visit(*each);
}

std::vector<const fitted_pulse*> interference_stage::pulses(sample_range where) const
{
    std::vector<const fitted_pulse*> found;
    for (const pulse& each : d_pulses)
        if (each.model->trusted && each.reach().overlaps(where))
            found.push_back(&each);
    return found;
}

std::shared_ptr<const pulse_template> interference_stage::leading_shape() const
{
    if (d_told)
        return d_told->model()->shape;
    for (const auto& each : d_radars)
        if (each->learner->model()->trusted)
            return each->learner->model()->shape;
    return nullptr;
}

bool interference_stage::wants_teaching(sample_range where) const
{
    return d_learns && std::any_of(d_radars.begin(), d_radars.end(), [&](const auto& source) {
               return source->learner->young() &&
                      std::any_of(d_pulses.begin(), d_pulses.end(), [&](const pulse& each) {
                          return each.source == source && each.core().overlaps(where);
                      });
           });
}

void interference_stage::expect_link(sample_range where, float power)
{
    // The background follows a fading link, but knows nothing of a short frame or a weak one.
    float* doubt = d_doubt.at(where.begin);
    for (int n = 0; n < where.size(); ++n)
        doubt[n] = std::min(std::max(doubt[n], 0.7f * power), 6 * power);
    std::fill_n(d_link.at(where.begin), where.size(), 0);
    for (const auto& source : d_radars)
        foresee(source, where);
}

float interference_stage::teach(const link_belief& belief)
{
    std::copy(belief.mean.begin(), belief.mean.end(), d_link.at(belief.where.begin));
    std::copy(belief.doubt.begin(), belief.doubt.end(), d_doubt.at(belief.where.begin));
    each_near(belief.where, [this](pulse& each) { fit(each); });
    const int count = belief.where.size();
    const int found =
        explain(belief.where, inner(belief.mean.data(), belief.mean.data(), count).real() / count);
    return std::max(learn(), found ? 2.f : 1.f);
}

void interference_stage::clean(sample_range where, treatment how, cleaned_samples& out)
{
    look(where, out.unexpected);
    const bool as_received = how == treatment::ignore || how == treatment::blank;
    if (as_received)
        recentre(d_raw.at(where.begin), d_dc, 1, where.size(), out.unexpected.samples.data());
    out.expected.assign(d_link.at(where.begin), d_link.at(where.end));
    d_filter.apply(as_received ? std::vector<const fitted_pulse*>() : pulses(where), how, out);
}

// Returns how many pulses of trusted radars it added.
int interference_stage::explain(sample_range where, std::optional<float> link_power)
{
    const bool decoded = link_power.has_value();
    const float least_energy = harmful_samples * link_power.value_or(0);
    std::vector<burst> strangers;
    if (d_learns || !decoded) {
        look(sample_range{where.begin - 64, where.end + 5 * d_limits.max_width / 4 + 64} &
                 d_subtracted.held(),
             d_wide);
        strangers = find_bursts(d_wide, where, d_limits);
    }
    if (!decoded)
        d_bursts.insert(d_bursts.end(), strangers.begin(), strangers.end());
    if (d_told && !decoded) {
        look(d_told->needs(where), d_wide);
        for (const pulse_estimate& start : d_told->search(d_wide, where))
            add(d_radars[0], start);
    }

    const int before = int(pulses(where).size());
    const auto drop = [&](auto done) {
        strangers.erase(std::remove_if(strangers.begin(), strangers.end(), done), strangers.end());
    };
    drop([&](const burst& found) {
        return !d_learns || found.power * found.core.size() < least_energy ||
               found.power < least_energy / 64 || accounted_for(found) || assign(found);
    });
    for (const auto& source : d_radars)
        foresee(source, where);
    for (const burst& found : strangers) {
        drop_misfits(found);
        if (!accounted_for(found) && !assign(found))
            found_radar(found);
    }

    each_near(where, [&](const pulse& each) {
        if (decoded || each.core().begin >= where.begin - 64)
            show(each, decoded);
    });
    return std::max(int(pulses(where).size()) - before, 0);
}

// A pulse that was foreseen under a burst, and leaves more of it than it explains, is another's.
void interference_stage::drop_misfits(const burst& found)
{
    look(found.core, d_near);
    float left = 0;
    for (int n = 0; n < found.core.size(); ++n)
        left += power(d_near.samples[n]) * d_near.weights[n] - 2;
    const auto misfit = [&](const pulse& each) {
        if (!each.core().overlaps(found.core) || each.evidence > left)
            return false;
        subtract(each, -1);
        return true;
    };
    d_pulses.erase(std::remove_if(d_pulses.begin(), d_pulses.end(), misfit), d_pulses.end());
}

bool interference_stage::accounted_for(const burst& found) const
{
    return std::any_of(d_pulses.rbegin(), d_pulses.rend(), [&](const pulse& each) {
        return each.reach().overlaps(found.extent) && each.evidence > least_evidence &&
               (each.core().overlaps(found.core) ||
                power(each.estimate.gain) > tail_ratio * found.power);
    });
}

// The busiest radar comes first, and keeps what it explains. Twins therefore die out.
bool interference_stage::assign(const burst& found)
{
    std::shared_ptr<radar> home;
    std::optional<pulse_learner::match> best;
    for (const auto& each : d_radars) {
        const std::optional<sample_range> needed = each->learner->needs(found);
        if (!needed || !holds(*needed) || (best && best->explained))
            continue;
        look(*needed, d_near);
        const auto match = each->learner->compare(d_near, found);
        if (match && (!best || match->explained || match->leftover < best->leftover / 4))
            best = match, home = each;
    }
    d_since_founding = std::min(d_since_founding + 1, probation);
    return home && add(home, best->pulse);
}

void interference_stage::found_radar(const burst& founder)
{
    // A short frame in silence is a burst too, and its training repeats.
    if (founder.core.size() > 64 && !founder.steady && !founder.smooth)
        return;
    if (d_radars.size() == max_radars) {
        if (d_since_founding < probation)
            return;
        d_radars.erase(std::min_element(d_radars.begin(), d_radars.end(), [](auto& a, auto& b) {
            return std::tuple(a->share > 0.05f && a->learner->model()->trusted, a->share) <
                   std::tuple(b->share > 0.05f && b->learner->model()->trusted, b->share);
        }));
    }
    look(founder.extent, d_near);
    const auto& added = d_radars.emplace_back(std::make_shared<radar>());
    const pulse_template& shape = *added->learner.emplace(d_near, founder).model()->shape;
    add(added, {founder.extent.begin - int(shape.onset())});
    d_since_founding = 0;
}

void interference_stage::foresee(const std::shared_ptr<radar>& source, sample_range where)
{
    const pulse_model& model = *(d_told ? d_told->model() : source->learner->model());
    const int lead = model.shape->core().begin - pulse_renderer::spread - model.origin;
    std::optional<double> time = double(where.begin - lead) - 4;
    while (model.trusted && (time = source->timing.next(*time + 4)) && *time + lead < where.end) {
        pulse_estimate start{-model.origin};
        start.shift(*time);
        add(source, start, true);
    }
}

// Returns false if the pulse is known already, or is not there.
bool interference_stage::add(const std::shared_ptr<radar>& source,
                             const pulse_estimate& start,
                             bool foreseen)
{
    pulse added{{d_told ? d_told->model() : source->learner->model(), start}, source};
    added.estimate.gain = 0;
    const sample_range core = added.core();
    bool known = !holds(added.reach().widened(2 * pulse_learner::slack)), crowded = false;
    each_near(core, [&](const pulse& other) {
        const int shared = (other.core() & core).size();
        known |= other.source == source && 2 * shared > core.size();
        crowded |= shared > 0 && other.evidence > least_evidence;
    });
    if (known)
        return false;
    const pulse_fitter::result result = fit(added);
    const float expected =
        source->strength * added.model->shape->energy() / *d_doubt.at(core.begin);
    if (foreseen && expected > unmissable &&
        added.evidence < std::max(least_evidence, expected / sudden_fade)) {
        subtract(added, -1);
        return false;
    }

    d_longest = std::max(d_longest, added.reach().size());
    auto place = d_pulses.end();
    while (place != d_pulses.begin() && place[-1].estimate.sample > added.estimate.sample)
        --place;
    pulse& kept = *d_pulses.insert(place, std::move(added));
    // Pulses that overlap are fitted in turn.
    for (int round = 0; crowded && round < 3; ++round)
        each_near(core, [this](pulse& other) { fit(other); });
    if (crowded || kept.evidence < least_evidence)
        return true;

    for (const auto& each : d_radars)
        each->share += ((each == source) - each->share) / share_memory;
    if (d_told && kept.evidence > unmissable)
        d_told->follow_carrier(result);
    return true;
}

// Fits a pulse with its radar's newest model. One that does not show keeps its place, at gain 0.
pulse_fitter::result interference_stage::fit(pulse& each)
{
    const auto model = d_told ? d_told->model() : each.source->learner->model();
    pulse_estimate start = each.estimate;
    start.sample += each.model->origin - model->origin;
    start.frequency *= model->wanders;
    const sample_range read =
        sample_range{start.first(), start.first() + model->shape->length()}.widened(
            pulse_fitter::max_shift);
    if (!holds(read.widened(pulse_learner::slack)))
        return {};
    subtract(each, -1);
    look(read, d_near);
    const pulse_fitter::result result =
        d_fitter.fit(*model->shape, d_near.at(start.first()), d_near.weights_at(start.first()),
                     start, model->wanders);
    each.model = model, each.evidence = result.evidence;
    if (result.evidence > least_evidence) {
        each.estimate = result.pulse;
    } else {
        each.estimate = {start.sample, start.delay};
        d_fitter.render(*model->shape, each.estimate);
    }
    each.unit = d_fitter.fitted(), each.slope = d_fitter.slope();
    d_longest = std::max(d_longest, each.reach().size());
    subtract(each, 1);
    return result;
}

void interference_stage::subtract(const pulse& each, float sign)
{
    if (each.model->trusted && each.estimate.gain != gr_complex(0) && holds(each.reach()))
        subtract_scaled(each.unit.data(), sign * each.estimate.gain, each.reach().size(),
                        d_subtracted.at(each.reach().begin));
}

// Tells a pulse's radar of it, unless another lies on top.
void interference_stage::show(const pulse& each, bool decoded)
{
    radar& source = *each.source;
    const sample_range where = each.reach().widened(pulse_learner::slack);
    std::vector<sample_range> others;
    each_near(where, [&](const pulse& other) {
        if (&other != &each && other.evidence > least_evidence)
            others.push_back(other.core().widened(4 + other.core().size() / 8));
    });
    for (const sample_range other : others)
        if (other.overlaps(each.core()))
            return;
    if (each.evidence > least_evidence) {
        source.timing.add(time_of(each), std::min(each.evidence, 1e3f));
        source.strength = power(each.estimate.gain);
    }
    if (!source.learner || each.model != source.learner->model() || !holds(where) ||
        !source.learner->wants(each.evidence, decoded))
        return;

    stretch seen;
    look(where, seen);
    if (each.model->trusted)
        subtract_scaled(each.unit.data(), -each.estimate.gain, each.reach().size(),
                        seen.at(each.reach().begin));
    for (const sample_range other : others)
        std::fill_n(&seen.weights[(other & where).begin - where.begin], (other & where).size(),
                    0.f);
    source.learner->show(std::move(seen), each.estimate, decoded);
}

// Returns the best gain of any trusted radar. Pulses that are still needed get the new models.
float interference_stage::learn()
{
    float best = 1;
    bool changed = false;
    if (d_told) {
        const auto before = d_told->model();
        d_told->retune();
        changed = d_told->model() != before;
    }
    for (const auto& each : d_radars) {
        const bool was_trusted = each->learner && each->learner->model()->trusted;
        const std::optional<float> gain = each->learner ? each->learner->learn() : std::nullopt;
        changed |= gain.has_value();
        if (gain && each->learner->model()->trusted)
            best = std::max(best, was_trusted ? *gain : 2);
    }
    std::stable_sort(d_radars.begin(), d_radars.end(),
                     [](const auto& a, const auto& b) { return a->share > b->share; });
    d_revision += changed;
    for (pulse& each : d_pulses)
        if (changed && each.reach().end > d_needed_from &&
            each.model != (d_told ? d_told->model() : each.source->learner->model())) {
            each.estimate.frequency *= !d_told;
            fit(each);
        }
    return best;
}

} // namespace gr::radcom
