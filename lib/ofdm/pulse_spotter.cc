// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/pulse_spotter.h"

#include "dsp/vector_math.h"

namespace gr::radcom
{
namespace
{

constexpr size_t peaks_from_errors = 4, peaks_from_samples = 8;
//! In a training symbol the filter's output is the fall in cost, and less is not worth a fit.
constexpr float least_training_score = 5;

} // namespace

pulse_spotter::pulse_spotter(frame_grid& grid)
    : d_grid(grid), d_emphasis(grid.format().slots()), d_slots(grid.format().slots()),
      d_window(grid.format().subcarriers())
{
}

void pulse_spotter::reset(const pulse_template* shape)
{
    d_shape = shape;
    d_prepared = false;
}

void pulse_spotter::prepare()
{
    d_prepared = true;
    d_taps = d_shape->reach(0.004f * d_shape->energy());
    for (int phase = 0; phase < 2; ++phase) {
        d_filters[phase].resize(d_shape->length());
        d_shape->render(0.5 * phase, d_filters[phase].data());
    }

    const frame_format& format = d_grid.format();
    const pulse_template::span core = d_shape->core();
    const int64_t first =
        d_grid.window(0).begin + (format.subcarriers() - core.begin - core.end) / 2;
    d_grid.transform().forward(0, d_filters[0].data(), {first, first + d_shape->length()}, d_slots);
    d_energy = 1e-12f;
    for (int slot = 0; slot < format.slots(); ++slot)
        d_energy += format.live()[slot] * power(d_slots[slot]);
    for (int slot = 0; slot < format.slots(); ++slot)
        d_emphasis[slot] = 1 / (0.5f + power(d_slots[slot]) * format.occupied() / d_energy);
}

const std::vector<pulse_estimate>& pulse_spotter::suggest(int symbol)
{
    if (!d_prepared)
        prepare();
    // Every placing of the filter whose core touches the window.
    const sample_range window = d_grid.window(symbol);
    const pulse_template::span core = d_shape->core();
    const int64_t first = window.begin - core.end + 1;
    const int placings = window.size() + core.size() - 1;
    const sample_range read{first + d_taps.begin, first + placings + d_taps.end - 1};
    d_output.resize(placings);
    d_signal.resize(read.size());
    const int64_t first_sample = first + pulse_renderer::spread;

    project_errors(symbol);
    d_signal.zero();
    split(d_window.data(), window.size(), d_signal, int(window.begin - read.begin));
    correlate();
    if (symbol < frame_format::training_symbols) {
        const float best = *std::max_element(d_scores.begin(), d_scores.end());
        const float score = best * d_grid.tracker().noise() / d_energy;
        d_suggestions.clear();
        if (score > least_training_score)
            pick_peaks(first_sample, 2, d_suggestions);
        return d_suggestions;
    }
    pick_peaks(first_sample, peaks_from_errors, d_from_errors);

    split(d_grid.at(read.begin), read.size(), d_signal, 0);
    correlate();
    pick_peaks(first_sample, peaks_from_samples, d_from_samples);

    d_suggestions.clear();
    for (size_t rank = 0; rank < peaks_from_samples; ++rank)
        for (const auto* list : {&d_from_errors, &d_from_samples})
            if (rank < list->size())
                d_suggestions.push_back((*list)[rank]);
    return d_suggestions;
}

void pulse_spotter::project_errors(int symbol)
{
    const equalised_symbol& seen = d_grid.decide(symbol);
    const bool known = symbol < frame_format::training_symbols;
    for (int slot = 0; slot < d_slots.size(); ++slot)
        d_slots.set(slot, (seen.values[slot] - seen.decided[slot]) * std::conj(seen.inverse[slot]) *
                              (seen.weight[slot] * (known ? 1 : d_emphasis[slot])));
    d_grid.transform().back(d_slots, d_window.data());
}

void pulse_spotter::correlate()
{
    const int count = d_output.size();
    d_scores.resize(2 * count);
    float *re = d_output.re.data(), *im = d_output.im.data();
    for (int phase = 0; phase < 2; ++phase) {
        d_output.zero();
        for (int tap = 0; tap < d_taps.size(); ++tap) {
            const gr_complex weight = d_filters[phase][d_taps.begin + tap];
            const float *x = &d_signal.re[tap], *y = &d_signal.im[tap];
#pragma omp simd
            for (int n = 0; n < count; ++n) {
                re[n] += weight.real() * x[n] + weight.imag() * y[n];
                im[n] += weight.real() * y[n] - weight.imag() * x[n];
            }
        }
        for (int n = 0; n < count; ++n)
            d_scores[2 * n + phase] = re[n] * re[n] + im[n] * im[n];
    }
}

void pulse_spotter::pick_peaks(int64_t first_sample, size_t count, std::vector<pulse_estimate>& out)
{
    const int last = int(d_scores.size()) - 1;
    d_peaks.resize(d_scores.size() + 1);
    int found = 0;
    for (int n = 0; n <= last; ++n) {
        d_peaks[found] = n;
        found += (n == 0 || d_scores[n] > d_scores[n - 1]) &
                 (n == last || d_scores[n] >= d_scores[n + 1]);
    }
    d_peaks.resize(found);
    count = std::min(count, d_peaks.size());
    std::partial_sort(d_peaks.begin(), d_peaks.begin() + count, d_peaks.end(),
                      [this](int a, int b) { return d_scores[a] > d_scores[b]; });
    out.clear();
    for (size_t rank = 0; rank < count; ++rank)
        out.push_back({first_sample + d_peaks[rank] / 2, 0.5 * (d_peaks[rank] % 2)});
}

} // namespace gr::radcom
