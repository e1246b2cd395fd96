// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble_detector.h"

#include "dsp/vector_math.h"

#include <utility>

namespace gr::radcom
{
namespace
{

// A window's score is its correlation² over the sum of its products' powers. Clean training scores
// one a product, and noise 1 in all. Data score about a fifth of that sum, for their prefixes.
constexpr float least_score = 15, period_threshold = 0.3f;
//! Training reaches 0.8 at 3 dB SNR. Anything else stays near 0.35, for its best offset and kind.
constexpr float content_threshold = 0.47f;
//! Carrier offsets are searched until the signal leaves the band, and at least this far.
constexpr double least_offset = 0.05;

} // namespace

preamble_detector::preamble_detector(const numerology& sizes)
    : d_sizes(sizes), d_span((sizes.subcarriers() + 2 * sizes.prefix()) / cell),
      d_forward(sizes.subcarriers()), d_locator(sizes)
{
    for (int kind = 0; kind < numerology::training_kinds; ++kind) {
        const split_vector& values =
            d_trainings.emplace_back(sizes.training(numerology::training_kind(kind), false));
        auto& steps = d_expected_steps.emplace_back();
        for (int slot = 0; slot < sizes.occupied(); ++slot)
            steps.push_back(values[slot + 1] * std::conj(values[slot]));
    }
}

void preamble_detector::skip_to(int64_t position)
{
    d_position = std::max(d_position, position + d_sizes.symbol_length());
    d_peak.reset();
}

std::optional<preamble_detector::sighting>
preamble_detector::search(const sample_history& samples, gr_complex dc, int64_t until)
{
    until -= d_sizes.symbol_length();
    while (d_position + cell <= until) {
        const int cells = int(std::min<int64_t>((until - d_position) / cell, 6 * d_span));
        if (const std::optional<peak> found = scan(samples, dc, cells))
            if (const std::optional<sighting> seen = confirm(samples, dc, *found))
                return seen;
    }
    return std::nullopt;
}

// Moves on by so many cells, or to where a peak is over.
std::optional<preamble_detector::peak>
preamble_detector::scan(const sample_history& samples, gr_complex dc, int cells)
{
    const int count = cell * (d_span + cells), lag = d_sizes.subcarriers();
    d_products.resize(count), d_weights.resize(count);
    const auto* in = reinterpret_cast<const float*>(samples.at(d_position - cell * d_span));
    float *re = d_products.re.data(), *im = d_products.im.data(), *weights = d_weights.data();
#pragma omp simd
    for (int n = 0; n < count; ++n) {
        const float a = in[2 * n] - dc.real(), b = in[2 * n + 1] - dc.imag();
        const float c = in[2 * (n - lag)] - dc.real(), d = in[2 * (n - lag) + 1] - dc.imag();
        const float scale = 2 / (a * a + b * b + c * c + d * d + 1e-30f);
        re[n] = scale * (a * c + b * d), im[n] = scale * (b * c - a * d);
        weights[n] = re[n] * re[n] + im[n] * im[n];
    }
    for (float* values : {re, im, weights})
        for (int n = 0; n < d_span + cells; ++n) {
            const float* four = values + cell * n;
            values[n] = (four[0] + four[1]) + (four[2] + four[3]);
        }

    gr_complex total = 0;
    float weight = 1e-3f;
    for (int n = 0; n < d_span; ++n)
        total += d_products[n], weight += weights[n];
    for (int n = 0; n < cells; ++n) {
        total += d_products[n + d_span] - d_products[n];
        weight += weights[n + d_span] - weights[n];
        d_position += cell;
        const float needed =
            d_peak ? d_peak->score : std::max(least_score, period_threshold * weight);
        if (weight > 1 && power(total) > needed * weight)
            d_peak = {d_position, total, power(total) / weight};
        else if (d_peak && d_position - d_peak->end >= cell * d_span)
            return std::exchange(d_peak, std::nullopt);
    }
    return std::nullopt;
}

// Compares the phase steps between neighbouring subcarriers, which timing and channel barely turn.
std::optional<preamble_detector::sighting>
preamble_detector::confirm(const sample_history& samples, gr_complex dc, const peak& found)
{
    const int size = d_sizes.subcarriers(), prefix = d_sizes.prefix(), steps = d_sizes.occupied();
    const int64_t body = found.end - 2 * size - prefix;
    const double fraction = std::arg(found.correlation) / two_pi;
    const float amplitude = fold(samples.at(body), dc, fraction / size);
    if (!(amplitude > 1e-12f))
        return std::nullopt;

    const int reach = std::max(int(least_offset * size), (size - steps) / 2) + 1;
    const gr_complex* bins = d_forward.get_outbuf();
    d_steps.resize(steps + 2 * reach);
    for (int n = 0, bin = (d_sizes.bin(0) - reach + size) % size; n < int(d_steps.size()); ++n) {
        const int next = bin + 1 < size ? bin + 1 : 0;
        d_steps[n] = bins[next] * std::conj(bins[std::exchange(bin, next)]);
    }
    int best = 0, kind = 0;
    float strongest = 0, most = 0;
    for (int each = 0; each < numerology::training_kinds; ++each)
        for (int n = 0; n <= 2 * reach; ++n) {
            const float match = power(inner(d_expected_steps[each].data(), &d_steps[n], steps));
            if (match > strongest)
                strongest = match, best = n, kind = each;
        }
    for (int n = 0; n < steps; ++n)
        most += std::sqrt(power(d_steps[best + n]));
    if (!(std::sqrt(strongest) > content_threshold * most))
        return std::nullopt;

    const int shift = best - reach, lead = prefix / 2;
    split_vector channel(d_sizes.slots());
    for (int slot = 0; slot <= steps; ++slot)
        channel.set(slot, bins[(d_sizes.bin(slot) + shift + size) % size]);
    conjugate_times(d_trainings[kind], channel, channel);
    const int64_t window = body + d_locator.centre(std::move(channel)) - lead;
    return sighting{{window, lead, (fraction + shift) / size, amplitude},
                    numerology::training_kind(kind)};
}

// Adds the two periods, with outliers cut down to size, and takes their spectrum.
float preamble_detector::fold(const gr_complex* samples, gr_complex dc, double frequency)
{
    const int size = d_sizes.subcarriers();
    d_periods.resize(2 * size);
    d_powers.resize(2 * size);
    for (int n = 0; n < 2 * size; ++n)
        d_powers[n] = power(d_periods[n] = samples[n] - dc);
    const float mean_power = median(d_powers.data(), 2 * size) / std::log(2.f),
                limit = 4 * mean_power;
    for (gr_complex& sample : d_periods)
        if (power(sample) > limit)
            sample *= limit / power(sample);
    const float amplitude = std::sqrt(mean_power);
    rotate(d_periods.data(), 2 * size, 1 / (amplitude + 1e-30), -frequency);
    for (int n = 0; n < size; ++n)
        d_forward.get_inbuf()[n] = d_periods[n] + d_periods[size + n];
    d_forward.execute();
    return amplitude;
}

} // namespace gr::radcom
