// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/channel_estimator.h"

#include "dsp/vector_math.h"

#include <numeric>

namespace gr::radcom
{
namespace
{

//! The symbols are on the scale of a signal power of about 1.
constexpr float least_noise = 1e-6f;
//! The smoothing reaches over about so many symbols: at first, at least, and at most.
constexpr float first_reach = 4, least_reach = 1, max_reach = 80, reach_step = 1.7f;
//! A pilot symbol with this many times the noise that was expected holds a pulse that was missed.
constexpr float outlier = 2;

double stiffness_for(float reach, const std::vector<float>& weights)
{
    return std::pow(reach, 4) * std::reduce(weights.begin(), weights.end()) / weights.size();
}

} // namespace

channel_estimator::channel_estimator(const coded_format& format)
    : d_format(format), d_full(format, format.live(), 1),
      d_comb(format, format.comb(), format.pilot_spacing()), d_product(format.slots())
{
}

const channel_smoother& channel_estimator::smoother_for(const coded_symbol& symbol) const
{
    return symbol.holds->known_count == d_format.occupied() ? d_full : d_comb;
}

void channel_estimator::estimate(std::vector<coded_symbol>& symbols, int count)
{
    if (int(d_rough.size()) < count)
        d_smooth = d_rough = std::vector(count, d_product);
    d_weights.assign(count, 0), d_measured.assign(count, 0);
    d_informed.clear();
    for (int n = 0; n < count; ++n) {
        const coded_symbol& symbol = symbols[n];
        if (symbol.holds->known_count == 0) {
            d_rough[n].zero();
            continue;
        }
        d_informed.push_back(n);
        conjugate_times(symbol.holds->known, symbol.received, d_product);
        smoother_for(symbol).apply(d_product, d_rough[n]);
        scale(d_rough[n], gr_complex(phasor(-d_turns * n)), d_rough[n]);
    }

    // The weights need the noise, which needs the channel.
    const bool whole = count > coded_format::head_symbols;
    const int rounds = whole ? 2 : 3;
    for (int round = 1; round <= rounds; ++round) {
        for (const int n : d_informed) {
            const float expected = d_noise + symbols[n].mean_extra;
            const float noise = d_measured[n] > outlier * expected ? d_measured[n] : expected;
            d_weights[n] = 1 / (noise * smoother_for(symbols[n]).noise_share());
        }
        follow_phase();
        d_stiffness =
            stiffness_for(whole && round == rounds ? choose_reach() : first_reach, d_weights);
        smooth(symbols, round < rounds);
        measure_noise(symbols);
    }
}

// Least squares on the phase steps from each informed symbol to the next.
void channel_estimator::follow_phase()
{
    double moment = 0, inertia = 1e-30;
    for (size_t k = 1; k < d_informed.size(); ++k) {
        const int last = d_informed[k - 1], next = d_informed[k];
        const double weight = 1 / (1 / d_weights[last] + 1 / d_weights[next]);
        moment += weight * (next - last) * std::arg(inner(d_rough[last], d_rough[next]));
        inertia += weight * (next - last) * (next - last);
    }
    const double change = moment / inertia / two_pi;
    for (const int n : d_informed)
        scale(d_rough[n], gr_complex(phasor(-change * n)), d_rough[n]);
    d_turns += change;
}

// Leave-one-out cross-validation. The mean is of logarithms, which one bad symbol does not sway.
// A room changes its pace slowly, so the search starts a step above the last frame's choice.
float channel_estimator::choose_reach()
{
    float best = INFINITY;
    for (float reach = std::min({reach_step * d_reach, 0.5f * d_weights.size(), max_reach});
         reach > least_reach; reach /= reach_step) {
        d_spline.prepare(d_weights, stiffness_for(reach, d_weights));
        d_spline.apply(d_rough, d_smooth);
        float score = 0;
        for (const int n : d_informed) {
            combine({1, -1, 0}, d_rough[n], d_smooth[n], d_smooth[n], d_product);
            const float others = std::max(1 - d_weights[n] * d_spline.variance(n), 1e-3f);
            const float error = inner(d_product, d_product).real() / (others * others);
            score +=
                std::log(error * d_weights[n] + 0.3f * d_format.occupied()) / d_informed.size();
        }
        if (score < best)
            best = score, d_reach = reach;
        else if (score > best + 0.015f)
            break;
    }
    return d_reach;
}

void channel_estimator::smooth(std::vector<coded_symbol>& symbols, bool known_only)
{
    d_spline.prepare(d_weights, d_stiffness);
    d_spline.apply(d_rough, d_smooth);
    const gr_complexd step = phasor(d_turns);
    gr_complexd turn = 1;
    for (int n = 0; n < int(d_weights.size()); ++n, turn *= step) {
        if (known_only && d_weights[n] == 0)
            continue;
        scale(d_smooth[n], gr_complex(turn), symbols[n].channel);
        symbols[n].channel_error = d_spline.variance(n);
    }
}

// From the half of the informed symbols that pulses touch least.
void channel_estimator::measure_noise(const std::vector<coded_symbol>& symbols)
{
    std::vector<float> extras, levels;
    for (const int n : d_informed) {
        const coded_symbol& symbol = symbols[n];
        const coded_format::content& holds = *symbol.holds;
        multiply_split(symbol.channel, holds.known, d_product, 0);
        combine({1, -1, 0}, symbol.received, d_product, d_product, d_product);
        float error = 0;
#pragma omp simd reduction(+ : error)
        for (int slot = 0; slot < d_format.slots(); ++slot)
            error += holds.is_known[slot] * power(d_product[slot]);
        const float share = std::min(smoother_for(symbol).noise_share(), 0.8f);
        d_measured[n] =
            error / holds.known_count / (1 - share * d_weights[n] * symbol.channel_error);
        extras.push_back(symbol.mean_extra);
    }
    const float usual = median(extras.data(), int(extras.size()));
    for (const int n : d_informed)
        if (symbols[n].mean_extra <= usual)
            levels.push_back(std::max(d_measured[n] - symbols[n].mean_extra, 0.1f * d_measured[n]));
    const float middle = median(levels.data(), int(levels.size()));
    float sum = 0, count = 0;
    for (const float level : levels)
        if (level <= outlier * middle)
            sum += level, ++count;
    d_noise = count > 0 ? std::max(sum / count, least_noise) : 1;
}

// One step of expectation maximisation.
void channel_estimator::refine(std::vector<coded_symbol>& symbols)
{
    const int slots = d_format.slots();
    const float* live = d_format.live().data();
    for (int n = 0; n < int(d_weights.size()); ++n) {
        const coded_symbol& symbol = symbols[n];
        conjugate_times(symbol.sent, symbol.received, d_product);
        float *re = d_product.re.data(), *im = d_product.im.data();
        float whole = 1e-30f, sure = 0;
#pragma omp simd reduction(+ : whole, sure)
        for (int slot = 0; slot < slots; ++slot) {
            const float weight = live[slot] / symbol.noise[slot];
            const float energy = power(symbol.sent[slot]) + symbol.spread[slot];
            const float blurred = power(symbol.channel[slot]) * symbol.spread[slot] * weight;
            re[slot] = weight * (re[slot] - energy * symbol.channel.re[slot]);
            im[slot] = weight * (im[slot] - energy * symbol.channel.im[slot]);
            whole += weight * energy;
            sure += weight * power(symbol.sent[slot]) / (1 + 4 * blurred);
        }
        combine({d_format.occupied() / whole, 1, 0}, d_product, symbol.channel, d_product,
                d_product);
        d_full.apply(d_product, d_rough[n]);
        scale(d_rough[n], gr_complex(phasor(-d_turns * n)), d_rough[n]);
        d_weights[n] = sure / (d_format.occupied() * d_full.noise_share());
    }
    smooth(symbols, false);
    measure_noise(symbols);
}

} // namespace gr::radcom
