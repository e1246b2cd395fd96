// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/burst_finder.h"

namespace gr::radcom
{
namespace
{

constexpr float window_ratio = 2.5f, core_ratio = 3, lobe_ratio = 30;
//! The busy level is the power that this share of a block stays under, held with a slow decay.
constexpr float busy_quantile = 0.65f, busy_decay = 0.98f;
//! The mean of power² over the mean power², which is 1 for a flat pulse and 2 for noise.
constexpr float noise_like = 1.6f;
constexpr int shortest_flank = 32, lags = 8;
constexpr float longest_correlation = 2 * lags + 1;

//! The power at which a sample is as likely to be from a burst at `level` as from the background.
float crossover(float level, float background)
{
    const float ratio = std::max(level / background, 2.f);
    return background * std::log(ratio) / (1 - 1 / ratio);
}

//! A sample's vote for being in a burst. It is capped, so that no peak bridges a long gap.
float vote(float power, float threshold) { return std::min(power, 4 * threshold) - threshold; }

} // namespace

// The run with the greatest sum of votes, by Kadane's method. Short fades do not break it.
sample_range find_core(const float* powers, sample_range region, float background)
{
    // Scaled, so that the squares stay within a float's range.
    const float scale = 1 / (1e6f * background + 1e-30f);
    float sum = 1e-30f, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (int64_t n = region.begin; n < region.end; ++n) {
        const float value = std::min(scale * powers[n], 1e15f);
        sum += value, squares += value * value;
    }
    const float level = squares / sum / scale;
    const float threshold = std::max(crossover(level, background), 0.12f * level);

    sample_range best{region.begin, region.begin + 1};
    float most = 0, running = 0;
    // No run starts or ends on a sample below the threshold, and most of the region is.
    while (region.size() > 1 && powers[region.end - 1] <= threshold)
        --region.end;
    while (region.size() > 1 && powers[region.begin] <= threshold)
        ++region.begin;
    for (int64_t n = region.begin, begin = n; n < region.end; ++n) {
        running += vote(powers[n], threshold);
        if (running <= 0)
            running = 0, begin = n + 1;
        else if (running > most)
            most = running, best = {begin, n + 1};
    }
    return best;
}

burst_finder::burst_finder(int max_width, float least_score)
    : d_max_width(max_width), d_least_score(least_score)
{
    require(max_width >= 1 && max_width <= widest, "bursts can be 1 to 2048 samples wide");
    while (2 * d_longest_window < max_width)
        d_longest_window *= 2;
    d_reach = 5 * d_longest_window / 2 + 128;
    d_samples.resize(hop + 2 * d_reach);
    d_powers.resize(d_samples.size());
    d_sums.resize(d_samples.size() / cell + 1);
    d_taken.resize(d_sums.size());
}

void burst_finder::step(const sample_history& raw, std::deque<burst>& found)
{
    measure(raw);
    for (int width = 8; width <= d_longest_window; width *= 2)
        scan(width);

    const int64_t origin = settled();
    std::sort(d_found.begin(), d_found.end(),
              [](const burst& a, const burst& b) { return a.core.begin < b.core.begin; });
    for (burst& each : d_found) {
        std::fill_n(&d_samples[each.extent.begin], each.extent.size(), 0);
        for (sample_range* range : {&each.core, &each.extent})
            range->begin += origin, range->end += origin;
        found.push_back(each);
    }
    d_found.clear();
    recentre(&d_samples[d_reach], -d_dc.value(), 1, hop, &d_samples[d_reach]);
    d_dc.update(&d_samples[d_reach], hop);

    std::copy(d_taken.begin() + hop / cell, d_taken.end(), d_taken.begin());
    std::fill(d_taken.end() - hop / cell, d_taken.end(), false);
    d_position += hop;
}

void burst_finder::measure(const sample_history& raw)
{
    const int count = int(d_samples.size());
    const int64_t first = std::max<int64_t>(settled(), 0);
    d_dc.check(raw.at(first), int(wanted_until() - first));
    if (d_position == 0)
        d_dc.update(raw.at(0), hop);
    recentre(raw.at(settled()), d_dc.value(), 1, count, d_samples.data());
    std::fill_n(d_samples.begin(), first - settled(), 0);
    powers(d_samples.data(), count, d_powers.data());
    double total = 0;
    for (int n = 0; n < count / cell; ++n) {
        const float* four = &d_powers[cell * n];
        d_sums[n + 1] = total += (four[0] + four[1]) + (four[2] + four[3]);
    }

    std::array<float, 128> probes;
    const int skipped = int(first - settled()) / cell;
    for (uint32_t n = 0; n < probes.size(); ++n) {
        const int at = skipped + probe_place(n, count / cell - 2 - skipped);
        probes[n] = float(d_sums[at + 2] - d_sums[at]) / (2 * cell);
    }
    const auto quantile = probes.begin() + int(busy_quantile * probes.size());
    std::nth_element(probes.begin(), quantile, probes.end());
    d_held = std::max(*quantile, busy_decay * d_held);
    // Below the last term, the sums' rounding could pass for a burst in a silent stretch.
    d_busy = std::max(d_held, float(1e-13 * total) + 1e-30f);
}

// Each window is half a window on from the last, and a window away from its flanks.
void burst_finder::scan(int width)
{
    const int size = width / cell, flank = std::max(shortest_flank, width / 2) / cell;
    const double least = window_ratio * d_busy * width;
    const int first = d_reach / cell - size / 2;
    for (int at = first; at < first + hop / cell; at += size / 2) {
        const double* sums = &d_sums[at];
        const double energy = sums[size] - sums[0];
        if (energy <= least)
            continue;
        const double beside =
            std::max(sums[-size] - sums[-size - flank], sums[2 * size + flank] - sums[2 * size]);
        if (energy * flank > window_ratio * beside * size &&
            std::count(&d_taken[at], &d_taken[at + size], true) == 0)
            confirm({at * cell, (at + size) * cell}, flank * cell, float(beside) / (flank * cell));
    }
}

void burst_finder::confirm(sample_range window, int flank, float background)
{
    // The window's flanks may hold an end of the burst, and the burst's own may hold another burst.
    const sample_range region = window.widened(window.size() + flank);
    const float floor = 0.8f * d_busy;
    const float first_guess = std::max(background, floor);
    sample_range core = find_core(d_powers.data(), region, first_guess);
    const sample_range clear = core.widened(8), beyond = clear.widened(flank);
    const sample_range left{beyond.begin, clear.begin}, right{clear.end, beyond.end};
    const float beside = std::max(mean_power(left), mean_power(right));
    if (beside < 2 * background)
        background = beside;
    const float link_power = std::max(background, floor);
    if (2 * link_power < first_guess)
        core = find_core(d_powers.data(), region, link_power);
    const float level = mean_power(core), ratio = level / link_power;
    if (core.size() > d_max_width || !(level > core_ratio * std::max(link_power, d_busy)))
        return;

    // With flanks that stand out as well, it is one lobe of a fading pulse. A wider window gets
    // all.
    if (background > core_ratio * d_busy && ratio < lobe_ratio)
        return;

    // Chernoff's bound on the link's being this strong over so many independent samples.
    const float surprise = ratio - 1 - std::log(ratio);
    if (surprise * core.size() < d_least_score ||
        (surprise * std::max(core.size() / longest_correlation, 1.f) < d_least_score &&
         surprise * core.size() / correlation_length(left, right) < d_least_score))
        return;

    const sample_range extent = find_extent(core, 24 + window.size() / 4, link_power);
    char *first = &d_taken[core.begin / cell], *last = &d_taken[(core.end - 1) / cell];
    if (std::count(first, last + 1, true) > 0)
        return;
    std::fill(&d_taken[extent.begin / cell], &d_taken[(extent.end - 1) / cell] + 1, true);
    float spread = 0;
    for (int64_t n = core.begin; n < core.end; ++n)
        spread += (d_powers[n] / level) * (d_powers[n] / level) / core.size();
    d_found.push_back({core, extent, d_dc.value(), level, std::max(background, 1e-8f * level),
                       std::max(link_power, 1e-8f * level),
                       core.size() < 48 || spread < noise_like});
}

sample_range burst_finder::find_extent(sample_range core, int limit, float background) const
{
    const auto outwards = [&](int64_t from, int direction) {
        int best = 0;
        float most = 0, running = 0;
        for (int n = 0; n < limit; ++n)
            if ((running += vote(d_powers[from + n * direction], 3 * background)) > most)
                most = running, best = n + 1;
        return best;
    };
    return {core.begin - outwards(core.begin - 1, -1), core.end + outwards(core.end, 1)};
}

float burst_finder::mean_power(sample_range where) const
{
    return inner(&d_samples[where.begin], &d_samples[where.begin], where.size()).real() /
           where.size();
}

// How many of the link's samples count as one. A link that fills the band has 1.
float burst_finder::correlation_length(sample_range left, sample_range right) const
{
    const int count = left.size() - lags;
    const auto product = [&](int lag) {
        return inner(&d_samples[left.begin], &d_samples[left.begin + lag], count) +
               inner(&d_samples[right.begin], &d_samples[right.begin + lag], count);
    };
    const float energy = product(0).real() + 1e-30f;
    float length = 1;
    for (int lag = 1; lag <= lags; ++lag)
        length += 2 * std::max(power(product(lag) / energy) - 1.5f / count, 0.f);
    return length;
}

} // namespace gr::radcom
