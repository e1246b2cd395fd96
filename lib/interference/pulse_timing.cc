// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/pulse_timing.h"

#include <algorithm>
#include <cmath>

namespace gr::radcom
{
namespace
{

constexpr size_t kept = 96, searched = 24;
constexpr int longest_stagger = 8, refit_every = 12;
constexpr double least_period = 8;

} // namespace

void pulse_timing::add(double time, double weight)
{
    const bool foreseen = !d_anchors.empty() && first_after(time - 0.5) < time + 0.5;
    d_unused += foreseen ? 1 : refit_every;
    auto place = d_arrivals.end();
    while (place != d_arrivals.begin() && place[-1].time > time - 2 * tolerance)
        --place;
    if (place != d_arrivals.end() && place->time < time + 2 * tolerance)
        *place = {time, weight};
    else
        d_arrivals.insert(place, {time, weight});
    if (d_arrivals.size() > kept)
        d_arrivals.pop_front();
}

double pulse_timing::first_after(double time) const
{
    double first = INFINITY;
    for (const double anchor : d_anchors)
        first = std::min(first, anchor + d_period * (std::floor((time - anchor) / d_period) + 1));
    return first;
}

std::optional<double> pulse_timing::next(double time)
{
    if (d_unused >= refit_every)
        find_period();
    if (d_anchors.empty())
        return std::nullopt;
    const double first = d_arrivals.front().time, last = d_arrivals.back().time;
    const double reach = std::min(1.5 * (last - first), 1.5 * kept * d_period);
    const double found = first_after(std::max(time, first - reach));
    return found < last + reach ? std::optional(found) : std::nullopt;
}

// The period is the interval that the most pairs of pulses have between them.
void pulse_timing::find_period()
{
    d_unused = 0;
    d_anchors.clear();
    const int count = int(std::min(d_arrivals.size(), searched));
    const auto recent = d_arrivals.end() - count;
    int most = std::max(1, count / 5);
    d_period = 0;
    for (int apart = 1; apart <= longest_stagger; ++apart)
        for (int late = count - 1; late >= std::max(apart, count - 4); --late) {
            const double period = recent[late].time - recent[late - apart].time;
            int votes = 0;
            double sum = 0;
            for (int a = 0, b = 1; b < count;) {
                const double interval = recent[b].time - recent[a].time;
                if (std::abs(interval - period) < tolerance)
                    ++votes, sum += interval;
                ++(interval > period && a + 1 < b ? a : b);
            }
            if (votes > most && period > least_period)
                most = votes, d_period = sum / votes;
        }
    if (d_period == 0)
        return;
    fit_lines(count);
    fit_lines(d_arrivals.size());
}

// Sorts the newest arrivals by their place in the period, and fits parallel lines to them.
void pulse_timing::fit_lines(size_t count)
{
    struct line {
        double origin, nearest; //!< Its newest pulse, and the one that was added last.
        int members = 0;
        double w = 0, n = 0, t = 0, nn = 0, nt = 0; //!< Weighted sums of pulse number and time.
    };
    std::vector<line> lines;
    for (auto each = d_arrivals.rbegin(); each != d_arrivals.rbegin() + count; ++each) {
        auto home = std::find_if(lines.begin(), lines.end(), [&](const line& other) {
            const double apart = other.nearest - each->time;
            return std::abs(apart - d_period * std::floor(apart / d_period + 0.5)) < tolerance;
        });
        if (home == lines.end())
            home = lines.insert(home, {each->time, each->time});
        const double t = each->time - home->origin, n = std::round(t / d_period), w = each->weight;
        home->nearest = each->time, ++home->members;
        home->w += w, home->n += w * n, home->t += w * t;
        home->nn += w * n * n, home->nt += w * n * t;
    }

    double nn = 0, nt = 0;
    int most = 0;
    for (const line& each : lines) {
        nn += each.nn - each.n * each.n / each.w, nt += each.nt - each.n * each.t / each.w;
        most = std::max(most, each.members);
    }
    d_anchors.clear();
    if (!(nn > 0 && nt > least_period * nn))
        return;
    d_period = nt / nn;
    for (const line& each : lines)
        if (each.members >= std::max(2, most / 3))
            d_anchors.push_back(each.origin + (each.t - d_period * each.n) / each.w);
}

} // namespace gr::radcom
