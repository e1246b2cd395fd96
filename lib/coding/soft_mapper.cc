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

//! |z - x|² less |z|².
HWY_INLINE floats cost(complexes z, gr_complex x)
{
    return hn::MulAdd(z.re, splat(-2 * x.real()),
                      hn::MulAdd(z.im, splat(-2 * x.imag()), splat(power(x))));
}

// The last vector overlaps the one before, so that no plane runs into the next.
void demap_points(const parts& alphabet, const split_vector& values, float* soft, float* errors)
{
    const int count = values.size();
    floats costs[256];
    for (int next = 0; next < count; next += lane_count) {
        const int n = std::min(next, count - lane_count);
        const complexes z = load(values, n);
        floats error = norm(z);
        float* out = soft + n;
        for (const auto& [points, bits] : alphabet) {
            for (int label = 0; label < 1 << bits; ++label)
                costs[label] = cost(z, points[label]);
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

void expect_points(const parts& alphabet,
                   const split_vector& values,
                   const float* weights,
                   const float* priors,
                   split_vector& means,
                   float* variances)
{
    const int count = values.size();
    floats logs[256];
    for (int next = 0; next < count; next += lane_count) {
        const int n = std::min(next, count - lane_count);
        const complexes z = load(values, n);
        const floats weight = load(weights + n);
        complexes total = splat_complex(0);
        floats variance = splat(0);
        const float* in = priors + n;
        for (const auto& [points, bits] : alphabet) {
            logs[0] = splat(0);
            for (int size = 1; size < 1 << bits; size *= 2, in += count)
                for (int label = size - 1; label >= 0; --label)
                    logs[2 * label + 1] = logs[label] + load(in), logs[2 * label] = logs[label];
            floats likeliest = splat(-INFINITY);
            for (int label = 0; label < 1 << bits; ++label) {
                logs[label] = hn::NegMulAdd(weight, cost(z, points[label]), logs[label]);
                likeliest = hn::Max(likeliest, logs[label]);
            }
            complexes mean = splat_complex(0);
            floats energy = splat(0), chances = energy;
            for (int label = 0; label < 1 << bits; ++label) {
                const floats chance =
                    hn::Exp(lanes(), hn::Max(logs[label] - likeliest, splat(-30)));
                mean = mean + chance * splat_complex(points[label]), chances += chance;
                energy = hn::MulAdd(chance, splat(power(points[label])), energy);
            }
            mean = (splat(1) / chances) * mean;
            total = total + mean, variance += energy / chances - norm(mean);
        }
        store(total, means, n);
        store(hn::Max(variance, splat(0)), variances + n);
    }
}

void weigh_plane(const float* weights, int count, float* soft)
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

HWY_EXPORT(demap_points);
HWY_EXPORT(expect_points);
HWY_EXPORT(weigh_plane);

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
    HWY_DYNAMIC_DISPATCH(demap_points)(d_parts, values, soft, errors);
}

void soft_mapper::weigh(const float* weights, int count, float* soft) const
{
    for (int bit = 0; bit < d_bits; ++bit)
        HWY_DYNAMIC_DISPATCH(weigh_plane)(weights, count, soft + bit * count);
}

void soft_mapper::expect(const split_vector& values,
                         const float* weights,
                         const float* priors,
                         split_vector& means,
                         float* variances) const
{
    HWY_DYNAMIC_DISPATCH(expect_points)(d_parts, values, weights, priors, means, variances);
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
