// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/channel_tracker.h"

namespace gr::radcom
{
namespace
{

// What the tracker expects of a radio. Samples are scaled to a signal power of about 1.
constexpr double phase_noise = 0.01;     // Radians a symbol.
constexpr double frequency_noise = 3e-4; // Radians a symbol, each symbol.
constexpr double clock_error = 30e-6;
constexpr float leftover_dc = 0.2f;
constexpr float least_noise = 1e-5f;

constexpr double squared(double x) { return x * x; }

} // namespace

double channel_tracker::drift::correct(double error, double variance)
{
    const double total = vv + variance, value_gain = vv / total, rate_gain = vr / total;
    value += value_gain * error;
    rate += rate_gain * error;
    rr -= rate_gain * vr;
    vr -= value_gain * vr;
    vv -= value_gain * vv;
    return value_gain * error;
}

void channel_tracker::drift::advance(double value_noise, double rate_noise)
{
    value += rate;
    vv += 2 * vr + rr + squared(value_noise);
    vr += rr;
    rr += squared(rate_noise);
}

channel_tracker::channel_tracker(const frame_format& format)
    : d_format(format), d_smoother(format), d_gain(format.slots()), d_sum_weight(format.slots())
{
    for (int slot = 0; slot < format.slots(); ++slot)
        d_frequencies.push_back(float(format.frequency(slot)));
    for (split_vector* values :
         {&d_channel, &d_inverse, &d_sum, &d_ramp, &d_products, d_scratch, d_scratch + 1})
        values->resize(format.slots());
}

void channel_tracker::reset(const split_vector& dc_spectrum)
{
    d_dc_spectrum = dc_spectrum;
    d_dc = d_dc_energy = 0;
    for (int slot = 0; slot < d_format.slots(); ++slot)
        d_dc_energy += d_format.live()[slot] * power(dc_spectrum[slot]);
    d_noise = 0.01f;
    d_learnt.clear();
    d_sum.zero();
    std::fill(d_sum_weight.begin(), d_sum_weight.end(), 0.f);
}

// d_ramp[slot] = exp(-j (phase + slope * frequency)), which turns a symbol back.
void channel_tracker::fill_ramp(alignment turn)
{
    const gr_complexd step = std::polar(1.0, -turn.slope);
    gr_complexd across = 1;
    float re[simd_group], im[simd_group];
    for (int n = 0; n < simd_group; ++n, across *= step)
        re[n] = float(across.real()), im[n] = float(across.imag());
    gr_complexd start = phasor(-(turn.phase + turn.slope * d_format.frequency(0)) / two_pi);
    for (int slot = 0; slot < d_format.slots(); slot += simd_group, start *= across) {
        const float x = float(start.real()), y = float(start.imag());
        float *out_re = &d_ramp.re[slot], *out_im = &d_ramp.im[slot];
#pragma omp simd
        for (int n = 0; n < simd_group; ++n)
            out_re[n] = x * re[n] - y * im[n], out_im[n] = x * im[n] + y * re[n];
    }
}

void channel_tracker::set_channel(const split_vector& rough)
{
    d_smoother.apply(rough, d_channel);
    float total = 0;
#pragma omp simd reduction(+ : total)
    for (int slot = 0; slot < d_channel.size(); ++slot) {
        const float re = d_channel.re[slot], im = d_channel.im[slot], gain = re * re + im * im;
        d_gain[slot] = gain;
        d_inverse.re[slot] = re / (gain + 1e-9f);
        d_inverse.im[slot] = -im / (gain + 1e-9f);
        total += gain;
    }
    d_channel_power = total / d_format.occupied();
}

void channel_tracker::set_noise(float noise) { d_noise = std::max(noise, least_noise); }

// The line through the products' angles. The weights are the sums that their variances divide by.
channel_tracker::alignment channel_tracker::measure(const split_vector& products,
                                                    float& phase_weight,
                                                    float& slope_weight) const
{
    float re = 0, im = 0, first_re = 0, first_im = 0, second_re = 0, second_im = 0;
#pragma omp simd reduction(+ : re, im, first_re, first_im, second_re, second_im)
    for (int slot = 0; slot < products.size(); ++slot) {
        const float k = d_frequencies[slot], x = products.re[slot], y = products.im[slot];
        re += x, im += y;
        first_re += k * x, first_im += k * y;
        second_re += k * k * x, second_im += k * k * y;
    }
    phase_weight = std::sqrt(re * re + im * im) + 1e-12f;
    slope_weight = std::max((second_re * re + second_im * im) / phase_weight, phase_weight);
    return {std::atan2(im, re), (first_im * re - first_re * im) / phase_weight / slope_weight};
}

void channel_tracker::train(const split_vector& first, const split_vector& second)
{
    const int slots = d_format.slots();
    const split_vector* received[] = {&first, &second};
    for (int symbol = 0; symbol < 2; ++symbol) {
        const split_vector &y = *received[symbol], &sent = d_format.known(symbol);
#pragma omp simd
        for (int slot = 0; slot < slots; ++slot)
            d_scratch[symbol].set(slot,
                                  (y[slot] - d_dc * d_dc_spectrum[slot]) * std::conj(sent[slot]));
    }
    split_vector &early = d_scratch[0], &late = d_scratch[1];
#pragma omp simd
    for (int slot = 0; slot < slots; ++slot)
        d_products.set(slot, late[slot] * std::conj(early[slot]));

    float phase_weight, slope_weight;
    const alignment step = measure(d_products, phase_weight, slope_weight);
    const double phase_variance = d_noise / phase_weight, slope_variance = d_noise / slope_weight;
    const double clock_variance =
        squared(two_pi * clock_error * d_format.symbol_length() / d_format.subcarriers());
    const double trust = clock_variance / (clock_variance + slope_variance);
    d_phase = {0, step.phase, phase_variance, 0, phase_variance + squared(phase_noise)};
    d_slope = {0, trust * step.slope, trust * slope_variance, 0, trust * slope_variance};

    fill_ramp({d_phase.rate, d_slope.rate});
    multiply(late, d_ramp, late);
#pragma omp simd
    for (int slot = 0; slot < slots; ++slot)
        d_products.set(slot, 0.5f * (early[slot] + late[slot]));
    set_channel(d_products);

    float residual = 0;
    gr_complex dc_residual = 0;
    const split_vector &first_sent = d_format.known(0), &second_sent = d_format.known(1);
    for (int slot = 0; slot < slots; ++slot) {
        const gr_complex a = early[slot] - d_channel[slot], b = late[slot] - d_channel[slot];
        residual += power(a) + power(b);
        dc_residual += std::conj(d_dc_spectrum[slot]) *
                       (a * first_sent[slot] + b * second_sent[slot] * std::conj(d_ramp[slot]));
    }
    const float kept = 2 - d_smoother.noise_share();
    set_noise(residual / (kept * d_format.occupied()));
    d_noise_symbols = 1;
    d_dc_information = kept * d_dc_energy + d_noise / (leftover_dc * leftover_dc);
    d_dc += dc_residual / d_dc_information;
}

void channel_tracker::equalise(int symbol, const split_vector& received, equalised_symbol& out)
{
    const int ahead = symbol - int(d_learnt.size());
    fill_ramp(ahead < 0 ? d_learnt[symbol]
                        : alignment{d_phase.value + ahead * d_phase.rate,
                                    d_slope.value + ahead * d_slope.rate});
    multiply(d_inverse, d_ramp, out.inverse);
    const float precision = 1 / d_noise;
    const gr_complex dc = d_dc;
#pragma omp simd
    for (int slot = 0; slot < received.size(); ++slot) {
        out.values.set(slot, (received[slot] - dc * d_dc_spectrum[slot]) * out.inverse[slot]);
        out.weight[slot] = d_gain[slot] * precision;
    }
}

void channel_tracker::learn(const equalised_symbol& symbol)
{
    const int slots = d_format.slots(), index = int(d_learnt.size());
    // A symbol that fits badly still holds a pulse, or wrong decisions. It counts for less.
    const float excess = symbol.misfit / d_format.occupied();
    const float trust = excess > 1.5f ? 2.25f / (excess * excess) : 1;

    float dc_re = 0, dc_im = 0;
#pragma omp simd reduction(+ : dc_re, dc_im)
    for (int slot = 0; slot < slots; ++slot) {
        const gr_complex value = symbol.values[slot], point = symbol.decided[slot];
        d_products.set(slot, d_gain[slot] * value * std::conj(point));
        const gr_complex dc =
            d_gain[slot] * (value - point) * std::conj(d_dc_spectrum[slot] * symbol.inverse[slot]);
        dc_re += dc.real(), dc_im += dc.imag();
    }
    float phase_weight, slope_weight;
    const alignment error = measure(d_products, phase_weight, slope_weight);
    const double variance = d_noise * std::max(excess, 1.f) / 2;
    const auto phase = float(d_phase.correct(error.phase, variance / phase_weight));
    const auto slope = float(d_slope.correct(error.slope, variance / slope_weight));
    d_learnt.push_back({d_phase.value, d_slope.value});
    d_phase.advance(phase_noise, frequency_noise);
    d_slope.advance(0, 0);

#pragma omp simd
    for (int slot = 0; slot < slots; ++slot) {
        const gr_complex point = symbol.decided[slot];
        const float angle = phase + slope * d_frequencies[slot];
        const gr_complex turn(trust * (1 - 0.5f * angle * angle), -trust * angle);
        d_sum.set(slot,
                  d_sum[slot] + d_channel[slot] * symbol.values[slot] * std::conj(point) * turn);
        d_sum_weight[slot] += trust * power(point);
    }
    if (index < frame_format::training_symbols)
        return;

    d_dc_information += trust * d_dc_energy;
    d_dc += trust * gr_complex(dc_re, dc_im) / d_dc_information;
    d_noise_symbols = std::min(d_noise_symbols + 1, 32.f);
    set_noise(d_noise * (1 + (std::min(excess, 1.6f) - 1) / d_noise_symbols));
    // Smoothing is dear, and each further symbol adds less: do it after 3, 4, 6, 8, 12, 16, ...
    const int count = index + 1, odd_part = count / (count & -count);
    if (odd_part <= 3)
        conclude();
}

void channel_tracker::conclude()
{
#pragma omp simd
    for (int slot = 0; slot < d_sum.size(); ++slot)
        d_products.set(slot, d_sum[slot] * (1 / (d_sum_weight[slot] + 1e-12f)));
    set_channel(d_products);
}

} // namespace gr::radcom
