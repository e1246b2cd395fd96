// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/soft_mapper.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/soft_mapper.cc"
#include <hwy/foreach_target.h>

#include "dsp/simd-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

using parts = std::vector<soft_mapper::part>;

// The last vector overlaps the one before, so that no plane runs into the next.
void demap(const parts& alphabet, const split_vector& values, float* soft, float* errors)
{
    const int count = values.size();
    floats costs[256];
    for (int next = 0; next < count; next += lane_count) {
        const int n = std::min(next, count - lane_count);
        const complexes z = load(values, n);
        floats error = norm(z);
        float* out = soft + n;
        for (const auto& [points, bits] : alphabet) {
            for (int label = 0; label < 1 << bits; ++label) {
                const gr_complex x = points[label];
                costs[label] = hn::MulAdd(z.re, splat(-2 * x.real()),
                                          hn::MulAdd(z.im, splat(-2 * x.imag()), splat(power(x))));
            }
            // Once a bit is done, each label keeps the better of itself and its twin in that bit.
            for (int half = 1 << (bits - 1); half > 0; half /= 2, out += count) {
                floats zero = costs[0], one = costs[half];
                for (int label = 0; label < half; ++label) {
                    zero = hn::Min(zero, costs[label]), one = hn::Min(one, costs[half + label]);
                    costs[label] = hn::Min(costs[label], costs[half + label]);
                }
                store(zero - one, out);
            }
            error += costs[0];
        }
        store(hn::Max(error, splat(0)), errors + n);
    }
}

void expect(const parts& alphabet, const float* soft, split_vector& means, float* variances)
{
    const int count = means.size();
    floats chances[256];
    for (int next = 0; next < count; next += lane_count) {
        const int n = std::min(next, count - lane_count);
        complexes total = splat_complex(0);
        floats variance = splat(0);
        const float* in = soft + n;
        for (const auto& [points, bits] : alphabet) {
            chances[0] = splat(1);
            for (int size = 1; size < 1 << bits; size *= 2, in += count) {
                const floats odds = hn::Exp(lanes(), hn::Min(load(in), splat(60)));
                const floats zero = splat(1) / (odds + splat(1)), one = zero * odds;
                for (int label = size - 1; label >= 0; --label) {
                    chances[2 * label + 1] = chances[label] * one;
                    chances[2 * label] = chances[label] * zero;
                }
            }
            complexes mean = splat_complex(0);
            for (int label = 0; label < 1 << bits; ++label) {
                mean = mean + chances[label] * splat_complex(points[label]);
                variance = hn::MulAdd(chances[label], splat(power(points[label])), variance);
            }
            total = total + mean, variance -= norm(mean);
        }
        store(total, means, n);
        store(hn::Max(variance, splat(0)), variances + n);
    }
}

void weigh(const float* weights, int count, float* soft)
{
    constexpr float limit = soft_mapper::certain;
    int n = 0;
    for (; n + lane_count <= count; n += lane_count) {
        const floats scaled = load(soft + n) * load(weights + n);
        const floats bounded = hn::Min(hn::Max(scaled, splat(-limit)), splat(limit));
        store(hn::IfThenElseZero(scaled == scaled, bounded), soft + n);
    }
    for (; n < count; ++n) {
        const float scaled = soft[n] * weights[n];
        soft[n] = scaled == scaled ? std::clamp(scaled, -limit, limit) : 0;
    }
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{
namespace
{

HWY_EXPORT(demap);
HWY_EXPORT(expect);
HWY_EXPORT(weigh);

constexpr float least_noise = 1e-4f, noise_step = 1.5f;
constexpr int noise_steps = 32;

std::vector<soft_mapper::part> factorise(const alphabet& points)
{
    const int half = points.bits() / 2, side = 1 << half;
    soft_mapper::part real{{}, half}, imag{{}, half};
    for (int n = 0; n < side; ++n) {
        real.points.emplace_back(points[n * side].real(), 0);
        imag.points.emplace_back(0, points[n].imag());
    }
    bool square = side * side == points.size();
    for (int n = 0; square && n < points.size(); ++n)
        square = power(real.points[n / side] + imag.points[n % side] - points[n]) < 1e-12f;
    if (square)
        return {real, imag};
    return {{points.points(), points.bits()}};
}

void demap_with(const std::vector<soft_mapper::part>& parts,
                const split_vector& values,
                float* soft,
                float* errors)
{
    HWY_DYNAMIC_DISPATCH(demap)(parts, values, soft, errors);
}

void expect_with(const std::vector<soft_mapper::part>& parts,
                 const float* soft,
                 split_vector& means,
                 float* variances)
{
    HWY_DYNAMIC_DISPATCH(expect)(parts, soft, means, variances);
}

void weigh_plane(const float* weights, int count, float* soft)
{
    HWY_DYNAMIC_DISPATCH(weigh)(weights, count, soft);
}

} // namespace

soft_mapper::soft_mapper(const alphabet& points) : d_bits(points.bits()), d_parts(factorise(points))
{
    constexpr int trials = 1024;
    split_vector noise(trials), values(trials);
    for (int n = 0; n < trials; ++n)
        noise.set(n, gr_complex(std::sqrt(-std::log((probe_place(n, trials) + 0.5) / trials)) *
                                phasor(random_fraction(0, n))));
    std::vector<float> soft(trials * d_bits), errors(trials);
    for (int step = 0; step < noise_steps; ++step) {
        const float deviation = std::sqrt(least_noise * std::pow(noise_step, float(step)));
        for (int n = 0; n < trials; ++n)
            values.set(n, points[n % points.size()] + deviation * noise[n]);
        demap(values, soft.data(), errors.data());
        float mean = 0;
        for (const float error : errors)
            mean += error / trials;
        d_errors.push_back(step ? std::max(mean, 1.01f * d_errors.back()) : mean);
    }
}

void soft_mapper::demap(const split_vector& values, float* soft, float* errors) const
{
    demap_with(d_parts, values, soft, errors);
}

void soft_mapper::weigh(const float* weights, int count, float* soft) const
{
    for (int bit = 0; bit < d_bits; ++bit)
        weigh_plane(weights, count, soft + bit * count);
}

void soft_mapper::expect(const float* soft, split_vector& means, float* variances) const
{
    expect_with(d_parts, soft, means, variances);
}

float soft_mapper::noise_behind(float error) const
{
    const int above =
        int(std::upper_bound(d_errors.begin(), d_errors.end(), error) - d_errors.begin());
    if (above == 0 || above == noise_steps)
        return error;
    const float share = (error - d_errors[above - 1]) / (d_errors[above] - d_errors[above - 1]);
    return least_noise * std::pow(noise_step, above - 1 + share);
}

} // namespace gr::radcom
#endif
