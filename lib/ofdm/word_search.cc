// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/word_search.h"

#include <numeric>

namespace gr::radcom::mixture
{
namespace
{

//! Words whose likelihoods are this close are tied, as far as float can tell.
constexpr float tie = 1 + 2e-6f;
//! The search gives up rather than hold more factors than this.
constexpr size_t max_factors = size_t(1) << 25;

} // namespace

bool word_search::run(const frame& y,
                      group positions,
                      const std::vector<int>& blocks,
                      const std::vector<float>& mass,
                      int64_t max_nodes,
                      int32_t* word)
{
    d_disputes.clear();
    for (int n = 0; n < positions.count; ++n)
        if (y.weights[positions[n]] > 0 &&
            !all_prefer(y, positions[n], word[positions[n]], blocks, mass.data()))
            d_disputes.push_back({positions[n], 0, 0});
    if (d_disputes.empty())
        return true;

    d_lanes = int(mass.size());
    d_word = word;
    if (!list_options(y, blocks, mass))
        return false;
    if (d_disputes.empty())
        return true;
    d_mass.resize((d_disputes.size() + 1) * d_lanes);
    d_path.resize(d_disputes.size());
    if (d_disputes.size() > 1)
        try_preferred_words(mass);
    return descend(max_nodes);
}

// Scores the starting word, and lists the points that could still be part of a better one.
// Positions left with the starting word's point alone are settled, and go into the top of d_mass.
bool word_search::list_options(const frame& y,
                               const std::vector<int>& blocks,
                               const std::vector<float>& mass)
{
    d_factors.resize(std::max(d_factors.size(), size_t(d_lanes)));
    d_mass = mass;
    for (const dispute& open : d_disputes) {
        point_factors(y, open.position, d_word[open.position], blocks, INFINITY, d_factors.data());
        d_best = scale_mass(d_mass.data(), d_factors.data(), d_lanes, d_mass.data());
    }
    const float limit = std::log(std::accumulate(mass.begin(), mass.end(), 0.f) / d_best) + 1e-3f;

    d_mass = mass;
    d_mass.resize(2 * d_lanes);
    d_options.clear();
    size_t kept = 0;
    for (dispute open : d_disputes) {
        open.first_option = int(d_options.size());
        for (int point = 0; point < y.points.size(); ++point) {
            const size_t at = d_options.size() * d_lanes;
            if (at + d_lanes > max_factors)
                return false;
            d_factors.resize(std::max(d_factors.size(), at + d_lanes));
            const bool current = point == d_word[open.position];
            if (!point_factors(y, open.position, point, blocks, current ? INFINITY : limit,
                               &d_factors[at]))
                continue;
            d_options.push_back({point, at});
            if (!current && apply(int(d_options.size()) - 1, 0) <= d_best * tie)
                d_options.pop_back();
        }
        open.end_option = int(d_options.size());
        if (open.end_option - open.first_option > 1) {
            d_disputes[kept++] = open;
        } else {
            scale_mass(d_mass.data(), &d_factors[d_options.back().factors], d_lanes, d_mass.data());
            d_options.pop_back();
        }
    }
    d_disputes.resize(kept);
    return true;
}

// Takes `option` at `depth`, and returns the bound on all words that continue from there.
float word_search::apply(int option, int depth)
{
    float* mass = &d_mass[size_t(depth) * d_lanes];
    return scale_mass(mass, &d_factors[d_options[option].factors], d_lanes, mass + d_lanes);
}

void word_search::record(float value)
{
    d_best = value;
    for (size_t depth = 0; depth < d_disputes.size(); ++depth)
        d_word[d_disputes[depth].position] = d_options[d_path[depth]].point;
}

// The best word is nearly always one that some hypothesis prefers. Scoring those first tightens
// the bound, and leaves a good answer if the search is cut short.
void word_search::try_preferred_words(const std::vector<float>& mass)
{
    for (int lane = 0; lane < d_lanes; ++lane) {
        if (mass[lane] < 1e-3f)
            continue;
        float bound = INFINITY;
        for (size_t depth = 0; depth < d_disputes.size() && bound > d_best * tie; ++depth) {
            const auto first = d_options.begin() + d_disputes[depth].first_option;
            const auto end = d_options.begin() + d_disputes[depth].end_option;
            const auto liked = std::max_element(first, end, [&](const option& a, const option& b) {
                return d_factors[a.factors + lane] < d_factors[b.factors + lane];
            });
            d_path[depth] = int(liked - d_options.begin());
            bound = apply(d_path[depth], int(depth));
        }
        if (bound > d_best * tie)
            record(bound);
    }
}

bool word_search::descend(int64_t max_nodes)
{
    const int last = int(d_disputes.size()) - 1;
    int depth = 0;
    d_path[0] = d_disputes[0].first_option;
    while (depth >= 0) {
        if (d_path[depth] == d_disputes[depth].end_option) {
            if (--depth >= 0)
                ++d_path[depth];
            continue;
        }
        const float bound = apply(d_path[depth], depth);
        if (bound > d_best * tie && depth < last) {
            if (--max_nodes < 0)
                return false;
            ++depth;
            d_path[depth] = d_disputes[depth].first_option;
            continue;
        }
        if (bound > d_best * tie)
            record(bound);
        ++d_path[depth];
    }
    return true;
}

} // namespace gr::radcom::mixture
