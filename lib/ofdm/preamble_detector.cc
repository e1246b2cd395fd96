// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble_detector.h"

#include "dsp/vector_math.h"

#include <gnuradio/fft/window.h>

namespace gr::radcom
{
namespace
{

//! Training reaches 0.9 at 13 dB SNR, and 0.55 at 3 dB. Noise stays near 0.1, and data near 0.2.
constexpr float period_threshold = 0.47f;
constexpr float content_threshold = 0.4f;

void keep_last(split_vector& values, int count)
{
    values.re.erase(values.re.begin(), values.re.end() - count);
    values.im.erase(values.im.begin(), values.im.end() - count);
}

} // namespace

preamble_detector::preamble_detector(const frame_format& format)
    : d_format(format), d_span(format.subcarriers() + 2 * format.prefix()),
      d_phases(format.subcarriers()), d_products(d_span), d_forward(format.subcarriers()),
      d_reverse(format.subcarriers()), d_taper(fft::window::hann(format.occupied() + 3))
{
    const split_vector& training = format.known(0);
    for (int slot = 0; slot < format.occupied(); ++slot)
        d_expected_steps.push_back(training[slot + 1] * std::conj(training[slot]));
}

void preamble_detector::scan(const sample_history& samples,
                             int64_t end,
                             gr_complex dc,
                             std::deque<candidate>& out)
{
    const int count = int(end - d_position), lag = d_format.subcarriers();
    if (count <= 0)
        return;
    d_phases.resize(lag + count);
    d_products.resize(d_span + count);
    const auto* in = reinterpret_cast<const float*>(samples.at(d_position));
    float *re = d_phases.re.data() + lag, *im = d_phases.im.data() + lag;
    float *product_re = d_products.re.data() + d_span, *product_im = d_products.im.data() + d_span;
#pragma omp simd
    for (int n = 0; n < count; ++n) {
        const float x = in[2 * n] - dc.real(), y = in[2 * n + 1] - dc.imag();
        const float scale = 1 / std::sqrt(x * x + y * y + 1e-30f);
        re[n] = x * scale, im[n] = y * scale;
    }
#pragma omp simd
    for (int n = 0; n < count; ++n) {
        product_re[n] = re[n] * re[n - lag] + im[n] * im[n - lag];
        product_im[n] = im[n] * re[n - lag] - re[n] * im[n - lag];
    }

    gr_complex total = 0;
    for (int n = 0; n < d_span; ++n)
        total += d_products[n];
    const float threshold = period_threshold * period_threshold * d_span * d_span;
    constexpr int stride = 8;
    const float far_below = period_threshold * d_span - 2 * stride;
    const int training = frame_format::training_symbols * d_format.symbol_length();
    for (int n = 0; n < count; ++n) {
        // The sum moves by at most 2 a sample, so from far below the threshold it can take strides.
        while (!d_peak && power(total) < far_below * far_below && n + stride < count) {
            float step_re = 0, step_im = 0;
#pragma omp simd reduction(+ : step_re, step_im)
            for (int k = 0; k < stride; ++k) {
                step_re += product_re[n + k] - product_re[n + k - d_span];
                step_im += product_im[n + k] - product_im[n + k - d_span];
            }
            total += gr_complex(step_re, step_im), n += stride;
        }
        total += d_products[d_span + n] - d_products[n];
        const int64_t start = d_position + n + 1 - training;
        if (power(total) > (d_peak ? power(d_peak->correlation) : threshold)) {
            d_peak = {start, total};
        } else if (d_peak && start - d_peak->start >= d_span) {
            out.push_back(*d_peak);
            d_peak.reset();
        }
    }
    keep_last(d_phases, lag);
    keep_last(d_products, d_span);
    d_position = end;
}

std::optional<frame_timing>
preamble_detector::confirm(const sample_history& samples, gr_complex dc, const candidate& found)
{
    const int size = d_format.subcarriers(), prefix = d_format.prefix();
    const double fraction = std::arg(found.correlation) / two_pi;
    const float amplitude = fold(samples.at(found.start + prefix), dc, fraction / size);
    const std::optional<int> shift = amplitude > 1e-15f ? whole_offset() : std::nullopt;
    if (!shift)
        return std::nullopt;
    const int lead = prefix / 2;
    return frame_timing{found.start + prefix + echo_centre(*shift) - lead, lead,
                        (fraction + *shift) / size, amplitude};
}

// Adds the two periods, with outliers cut down to size, and takes their spectrum.
float preamble_detector::fold(const gr_complex* samples, gr_complex dc, double frequency)
{
    const int size = d_format.subcarriers();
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

// Compares the phase steps between neighbouring subcarriers, which timing and channel barely turn.
std::optional<int> preamble_detector::whole_offset()
{
    const int size = d_format.subcarriers(), steps = d_format.occupied();
    const int reach = int(max_offset * size) + 1;
    const gr_complex* bins = d_forward.get_outbuf();
    d_steps.resize(steps + 2 * reach);
    for (int n = 0; n < int(d_steps.size()); ++n) {
        const int bin = (d_format.bin(0) - reach + n + size) % size;
        d_steps[n] = bins[(bin + 1) % size] * std::conj(bins[bin]);
    }

    int best = 0;
    float strongest = 0;
    for (int n = 0; n <= 2 * reach; ++n) {
        const float match = power(inner(d_expected_steps.data(), &d_steps[n], steps));
        if (match > strongest)
            strongest = match, best = n;
    }
    float most = 0;
    for (int n = 0; n < steps; ++n)
        most += std::sqrt(power(d_steps[best + n]));
    if (!(std::sqrt(strongest) > content_threshold * most))
        return std::nullopt;
    return best - reach;
}

// The delay about which the channel's echoes fit best into the cyclic prefix.
int preamble_detector::echo_centre(int shift)
{
    const int size = d_format.subcarriers(), prefix = d_format.prefix();
    std::fill_n(d_reverse.get_inbuf(), size, 0);
    for (int slot = 0; slot <= d_format.occupied(); ++slot) {
        const int bin = d_format.bin(slot);
        d_reverse.get_inbuf()[bin] = d_forward.get_outbuf()[(bin + shift + size) % size] *
                                     std::conj(d_format.known(0)[slot]) * d_taper[slot + 1];
    }
    d_reverse.execute();
    const auto echo = [&](int delay) {
        return power(d_reverse.get_outbuf()[(delay + size) % size]);
    };

    int peak = 0;
    d_powers.resize(size);
    for (int delay = -size / 2; delay < size - size / 2; ++delay) {
        d_powers[delay + size / 2] = echo(delay);
        peak = echo(delay) > echo(peak) ? delay : peak;
    }
    const float floor = 6 * median(d_powers.data(), size);
    const int reach = std::min(prefix, size / 2 - 1);

    // An echo costs its overhang beyond the prefix, and a little for being off centre at all.
    std::vector<float> costs(2 * reach + 1);
    for (int delay = -reach; delay <= reach; ++delay) {
        const float weight = echo(peak + delay) - floor;
        for (int centre = -reach; weight > 0 && centre <= reach; ++centre) {
            const float distance = std::abs(delay - centre);
            costs[centre + reach] += weight * (std::max(0.f, distance - 0.5f * prefix + 1) +
                                               0.02f * distance * distance / prefix);
        }
    }
    const auto best = std::min_element(costs.begin(), costs.end());
    return *best > 0 ? peak + int(best - costs.begin()) - reach : peak;
}

} // namespace gr::radcom
