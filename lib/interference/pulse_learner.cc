// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/pulse_learner.h"

#include <tuple>
#include <utility>

namespace gr::radcom
{
namespace
{

constexpr size_t max_families = 8;
//! With no room left, a new family has this many bursts in which to show that it repeats.
constexpr int probation = 24;
constexpr float memory = 16; //!< Of the shares, in bursts.

} // namespace

std::optional<shaped_pulse> pulse_learner::observe(const sample_history& raw, const burst& found)
{
    member* home = nullptr;
    std::optional<pulse_family::match> best;
    // The busiest family comes first, and keeps what it explains. Twins therefore die out.
    std::stable_sort(d_members.begin(), d_members.end(),
                     [](const member& a, const member& b) { return a.share > b.share; });
    for (member& each : d_members) {
        each.share -= each.share / memory;
        if (best && best->explained)
            continue;
        const auto match = each.family->compare(raw, found);
        if (match && (!best || match->explained || match->leftover < best->leftover / 4))
            best = match, home = &each;
    }
    d_since_founding = std::min(d_since_founding + 1, probation);
    if (!home) {
        found_family(raw, found);
        return std::nullopt;
    }
    home->share += 1 / memory;
    home->changed = true;
    home->family->add(raw, found, best->pulse);
    if (!best->explained || !home->family->repeats())
        return std::nullopt;
    return shaped_pulse{home->family->shape(), best->pulse};
}

bool pulse_learner::can_skip(const burst& found)
{
    const bool alone =
        d_leader && d_members[0].family.get() == d_leader && d_members[0].share > 0.98f;
    d_skipped = alone && d_leader->resting_at(found) ? (d_skipped + 1) % 8 : 0;
    return d_skipped > 0;
}

void pulse_learner::found_family(const sample_history& raw, const burst& founder)
{
    if (d_members.size() == max_families) {
        if (d_since_founding < probation)
            return;
        const auto worth = [this](const member& each) {
            return std::tuple(each.family.get() == d_leader, each.family->repeats(), each.share);
        };
        d_members.erase(std::min_element(
            d_members.begin(), d_members.end(),
            [&](const member& a, const member& b) { return worth(a) < worth(b); }));
    }
    d_members.push_back({std::make_unique<pulse_family>(raw, founder), 1 / memory});
    d_since_founding = 0;
}

void pulse_learner::remove_data(sample_range where, const pulse_family::data_remover& remover)
{
    for (member& each : d_members) {
        each.family->remove_data(where, remover);
        each.changed = true;
    }
}

float pulse_learner::learn(int64_t now)
{
    float gain = 1;
    for (member& each : d_members) {
        const auto learnt =
            std::exchange(each.changed, false) ? each.family->learn(now) : std::nullopt;
        if (learnt && each.family.get() == d_leader)
            gain = *learnt;
    }
    elect();
    return gain;
}

// The leader keeps its place until another has twice its pulses.
void pulse_learner::elect()
{
    const pulse_family* elected = nullptr;
    float most = -1;
    for (const member& each : d_members) {
        const float votes = each.share * (each.family.get() == d_leader ? 2 : 1);
        if (each.family->repeats() && votes > most)
            most = votes, elected = each.family.get();
    }
    d_leader = elected;
}

} // namespace gr::radcom
