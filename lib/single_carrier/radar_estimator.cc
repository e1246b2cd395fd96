// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/radar_estimator.h"

#include <tuple>

namespace gr::radcom::single_carrier
{
namespace
{

//! The chances of moving from one state to another, and how many symbols they are worth.
constexpr std::array<radar_estimator::chances, 3> usual_moves{
    {{0.997f, 0.001f, 0.002f}, {0.002f, 0.988f, 0.01f}, {0.15f, 0.15f, 0.7f}}};
constexpr double moves_worth[3] = {200, 200, 10};

constexpr float least_variance = 1e-7f;
//! Ripple beyond this makes a burst, so that one wide ring cannot explain everything.
constexpr float most_ripple = 0.1f;
//! Each run's sums count this much in the next.
constexpr double memory = 0.6;
//! Fewer symbols than this say nothing about a level.
constexpr int enough = 6;

float middle(std::vector<float>& values)
{
    std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
    return values[values.size() / 2];
}

} // namespace

radar_estimator::radar_estimator(radar_levels levels)
    : d_model{levels, usual_moves, {}, {}}, d_entry{0.45f, 0.45f, 0.1f}
{
    loosen(least_variance);
}

void radar_estimator::loosen(float variance)
{
    d_model.levels.noise += variance;
    d_model.levels.spread += variance;
}

void radar_estimator::rescale(float factor)
{
    d_model.levels.amplitude *= factor;
    d_model.levels.noise *= factor * factor;
    d_model.levels.spread *= factor * factor;
}

double radar_estimator::assess(const symbol_run& run)
{
    d_count = run.count;
    d_assessed = levels();
    ring_posterior(run, 0, d_assessed.noise, d_moments[quiet]);
    if (d_assessed.amplitude > 0)
        ring_posterior(run, d_assessed.amplitude, d_assessed.spread, d_moments[ring]);
    else
        d_moments[ring].log_density.assign(padded(d_count), -INFINITY);

    for (std::vector<float>& row : d_density)
        row.resize(padded(d_count));
    const float* logs[] = {d_moments[quiet].log_density.data(), d_moments[ring].log_density.data(),
                           d_moments[quiet].log_heavy_tail.data()};
    float* const rows[] = {d_density[quiet].data(), d_density[ring].data(),
                           d_density[burst].data()};
    const double scale = relative_densities(logs, d_count, rows);
    return scale + walk_chain();
}

// The forward and backward recursions. Returns the log-likelihood of the relative densities.
double radar_estimator::walk_chain()
{
    const auto moves = d_model.moves;
    d_states.resize(d_count);
    d_scales.resize(d_count);
    double product = 1, log_total = 0;
    float a = d_entry[0], b = d_entry[1], c = d_entry[2];
    for (int n = 0; n < d_count; ++n) {
        const auto next = [&](int to) {
            return d_density[to][n] * (a * moves[0][to] + b * moves[1][to] + c * moves[2][to]);
        };
        std::tie(a, b, c) = std::tuple(next(0), next(1), next(2));
        float scale = 1;
        // The division holds up the next step, and four steps cannot leave a float's range.
        if (n % 4 == 3 || n == d_count - 1) {
            if ((product *= a + b + c) < 1e-200)
                log_total += std::log(product), product = 1;
            scale = 1 / (a + b + c);
            a *= scale, b *= scale, c *= scale;
        }
        d_states[n][0] = a, d_states[n][1] = b, d_states[n][2] = c;
        d_scales[n] = scale;
    }

    float counts[3][3] = {};
    chances later{1, 1, 1};
    for (int n = d_count - 1; n >= 0; --n) {
        chances ahead;
        for (int to = 0; to < 3; ++to) {
            ahead[to] = later[to] * d_density[to][n] * d_scales[n];
            d_states[n][to] *= later[to];
        }
        const chances& before = n ? d_states[n - 1] : d_entry;
        for (int from = 0; from < 3; ++from) {
            later[from] =
                moves[from][0] * ahead[0] + moves[from][1] * ahead[1] + moves[from][2] * ahead[2];
            for (int to = 0; to < 3; ++to)
                counts[from][to] += before[from] * ahead[to];
        }
    }
    for (int from = 0; from < 3; ++from)
        for (int to = 0; to < 3; ++to)
            d_moves[from][to] = counts[from][to] * moves[from][to];
    return log_total + std::log(product);
}

void radar_estimator::learn()
{
    radar_levels& levels = d_model.levels;
    evidence& all = d_model.all = d_model.past;
    const bool has_radar = d_assessed.amplitude > 0;
    double outward = 0;
    for (int state = quiet; state <= (has_radar ? ring : quiet); ++state) {
        const ring_moments& moments = d_moments[state];
        double misfit = 0, freedom = 0, seen = 0;
        for (int n = 0; n < d_count; ++n) {
            const float chance = d_states[n][state];
            misfit += chance * moments.misfit[n], freedom += chance * moments.freedom[n];
            outward += chance * moments.outward[n], seen += chance;
        }
        all.misfit[state] += misfit, all.freedom[state] += freedom;
        all.on_ring += state == ring ? seen : 0;
    }
    for (int from = 0; from < 3; ++from) {
        double total = moves_worth[from];
        for (int to = 0; to < 3; ++to)
            total += all.moves[from][to] += d_moves[from][to];
        for (int to = 0; to < 3; ++to)
            d_model.moves[from][to] =
                float((all.moves[from][to] + moves_worth[from] * usual_moves[from][to]) / total);
    }

    // A state that was hardly seen borrows the other's variance. So does the ring when it seems
    // less noisy than no radar at all.
    const double freedom = all.freedom[quiet] + all.freedom[ring];
    if (freedom < enough / 2)
        return;
    const double pooled = (all.misfit[quiet] + all.misfit[ring]) / freedom;
    const auto own = [&](state which) {
        return all.freedom[which] < enough ? pooled : all.misfit[which] / all.freedom[which];
    };
    levels.noise = float(std::min(own(quiet), pooled)) + least_variance;
    levels.spread =
        std::clamp(float(std::max(own(ring), pooled)), levels.noise, levels.noise + most_ripple);
    if (has_radar && all.on_ring > 1)
        levels.amplitude = std::max(d_assessed.amplitude + float(outward / all.on_ring), 0.f);
}

void radar_estimator::commit()
{
    evidence& past = d_model.past = d_model.all;
    for (int state : {quiet, ring})
        past.misfit[state] *= memory, past.freedom[state] *= memory;
    past.on_ring *= memory;
    for (auto& row : past.moves)
        for (double& count : row)
            count *= memory;
    d_entry = d_states[d_count - 1];
    d_bursts_tried = 0;
}

bool radar_estimator::seek_radar(const symbol_run& run, bool weak)
{
    std::vector<radar_levels> guesses = guesses_from_bursts(run);
    if (weak)
        guess_from_kurtosis(guesses);
    if (guesses.empty())
        return false;

    const model usual = d_model;
    model best = usual;
    const double to_beat = assess(run) + convincing;
    double record = to_beat;
    for (const radar_levels& guess : guesses) {
        d_model = usual;
        d_model.levels = guess;
        // What was seen of another radar says nothing of this one. A weak one was taken for noise.
        evidence& past = d_model.past;
        past.misfit[ring] = past.freedom[ring] = past.on_ring = 0;
        if (guess.noise < usual.levels.noise)
            past = {};
        double fit = assess(run);
        for (int turn = 0; turn < (fit > to_beat - 3 * convincing ? 3 : 1); ++turn)
            learn(), fit = assess(run);
        if (fit > record)
            record = fit, best = d_model;
    }
    d_model = best;
    assess(run);
    return record > to_beat;
}

// A pilot gives the amplitude outright. A strong radar shows in the envelope, and one that keeps
// the points apart shows in the distance to the nearest.
std::vector<radar_levels> radar_estimator::guesses_from_bursts(const symbol_run& run)
{
    std::vector<float> pilots, envelopes, nearest;
    for (int n = 0; n < d_count; ++n) {
        if (d_states[n][burst] < 0.5f)
            continue;
        envelopes.push_back(power(run.y[n]));
        (run.is_known[n] > 0 ? pilots : nearest).push_back(d_moments[quiet].misfit[n]);
    }
    if (int(envelopes.size()) < d_bursts_tried + enough)
        return {};
    d_bursts_tried = int(envelopes.size());

    const float noise = levels().noise;
    std::vector<radar_levels> guesses;
    if (!pilots.empty())
        guesses.push_back({noise, std::sqrt(middle(pilots)), 2 * noise + 0.002f});
    if (pilots.size() >= enough)
        return guesses;
    const float envelope = middle(envelopes);
    if (envelope > 1.5f)
        guesses.push_back({noise, std::sqrt(envelope - 1), noise + 0.05f});
    if (envelope < 4 && !nearest.empty())
        guesses.push_back({noise, std::sqrt(middle(nearest)), 2 * noise + 0.002f});
    return guesses;
}

// The fourth moment of Gaussian noise is twice the square of the second. A ring of amplitude a
// lowers it by a⁴.
void radar_estimator::guess_from_kurtosis(std::vector<radar_levels>& guesses) const
{
    double count = 1e-9, second = 0, fourth = 0;
    for (int n = 0; n < d_count; ++n) {
        const double chance = d_states[n][quiet], square = d_moments[quiet].misfit[n];
        count += chance, second += chance * square, fourth += chance * square * square;
    }
    second /= count, fourth /= count;
    const double lack = 2 * second * second - fourth;
    if (count < 4 * enough || lack <= second * second * 4 / std::sqrt(count))
        return;
    const double radar = std::min(std::sqrt(lack), 0.99 * second);
    const float noise = float(second - radar) + least_variance;
    guesses.push_back({noise, float(std::sqrt(radar)), noise});
}

// By Louis's identity, doubt about z takes that much away from the information.
void radar_estimator::slopes(symbol_slope* out) const
{
    std::fill_n(out, d_count, symbol_slope{});
    for (int state = quiet; state <= (d_assessed.amplitude > 0 ? ring : quiet); ++state) {
        const ring_moments& moments = d_moments[state];
        const float precision = 1 / (state == ring ? d_assessed.spread : d_assessed.noise);
        for (int n = 0; n < d_count; ++n) {
            // Most symbols are surely in one state.
            const float chance = d_states[n][state], weight = 2 * chance * precision;
            if (chance < 1e-6f)
                continue;
            const float sureness =
                moments.freedom[n] - (moments.misfit[n] - power(moments.z[n])) * precision;
            out[n].x += chance * moments.x[n];
            out[n].shift += weight * moments.z[n];
            out[n].gain += weight * moments.xz[n];
            out[n].information += weight * std::max(sureness, 0.05f);
        }
    }
}

} // namespace gr::radcom::single_carrier
