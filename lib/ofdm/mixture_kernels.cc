// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/mixture_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/mixture_kernels.cc"
#include <hwy/foreach_target.h>

#include "coding/slicer-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{
namespace
{

using mixture::frame;
using mixture::group;

//! What is left at `position` once the lanes' interference is taken away.
HWY_INLINE complexes cleaned(const frame& y, int block, int position, int lane)
{
    const float* entry = y.entry(block, position) + lane;
    return splat_complex(y.received[position]) - complexes{load(entry), load(entry + simd_group)};
}

//! How much further z is from `point` than from its nearest point, squared and weighted.
//! The factored form keeps its precision far outside the constellation.
HWY_INLINE floats excess(complexes z, complexes near, gr_complex point, float weight)
{
    const complexes x = splat_complex(point);
    return hn::Max(conj_times(near - x, (z - x) + (z - near)).re * splat(weight), splat(0));
}

//! exp(-cost), and 0 where that would come near the slow subnormal numbers.
HWY_INLINE floats likelihood(floats cost)
{
    return hn::IfThenElseZero(hn::Lt(cost, splat(43)),
                              hn::Exp(lanes(), hn::Neg(hn::Min(cost, splat(43)))));
}

HWY_INLINE floats total_likelihood(const frame& y, int position, complexes z, complexes near)
{
    floats total = splat(0);
    for (const gr_complex point : y.points.points())
        total = hn::Add(total, likelihood(excess(z, near, point, y.weights[position])));
    return hn::Max(total, splat(1));
}

template <class Slicer>
float nearest_costs(
    Slicer slice, const frame& y, group positions, int block, float limit, float* costs)
{
    constexpr int between_checks = 32;
    float lowest = INFINITY;
    for (int lane = 0; lane < simd_group; lane += lane_count) {
        floats total = load(costs + lane);
        for (int from = 0; from < positions.count && least(total) <= limit;
             from += between_checks) {
            floats part = splat(0);
            for (int n = from; n < std::min(positions.count, from + between_checks); ++n) {
                const complexes z = cleaned(y, block, positions[n], lane), near = slice(z);
                part = hn::MulAdd(norm(z - near), splat(y.weights[positions[n]]), part);
            }
            total = hn::Add(total, part);
        }
        store(total, costs + lane);
        lowest = std::min(lowest, least(total));
    }
    return lowest;
}

template <class Slicer>
void marginal_costs(Slicer slice, const frame& y, group positions, int block, float* costs)
{
    for (int lane = 0; lane < simd_group; lane += lane_count) {
        floats total = load(costs + lane);
        for (int n = 0; n < positions.count; ++n) {
            const complexes z = cleaned(y, block, positions[n], lane), near = slice(z);
            const floats all = total_likelihood(y, positions[n], z, near);
            total = hn::Add(total, hn::MulSub(norm(z - near), splat(y.weights[positions[n]]),
                                              hn::Log(lanes(), all)));
        }
        store(total, costs + lane);
    }
}

template <class Slicer>
bool prefer(Slicer slice,
            const frame& y,
            int position,
            int point,
            const std::vector<int>& blocks,
            const float* mass)
{
    const float apart = 0.25f * y.points.min_distance() * y.points.min_distance();
    for (const int block : blocks)
        for (int lane = 0; lane < simd_group; lane += lane_count, mass += lane_count) {
            const complexes z = cleaned(y, block, position, lane), near = slice(z);
            const floats gap = norm(near - splat_complex(y.points[point]));
            if (!hn::AllFalse(lanes(),
                              hn::And(hn::Gt(gap, splat(apart)), hn::Gt(load(mass), splat(0)))))
                return false;
        }
    return true;
}

template <class Slicer>
bool factors_of(Slicer slice,
                const frame& y,
                int position,
                int point,
                const std::vector<int>& blocks,
                float limit,
                float* factors)
{
    floats lowest = splat(INFINITY);
    int count = 0;
    for (const int block : blocks)
        for (int lane = 0; lane < simd_group; lane += lane_count, count += lane_count) {
            const complexes z = cleaned(y, block, position, lane), near = slice(z);
            const floats cost = excess(z, near, y.points[point], y.weights[position]);
            lowest = hn::Min(lowest, cost);
            store(cost, factors + count);
        }
    if (least(lowest) > limit)
        return false;
    for (int n = 0; n < count; n += lane_count)
        store(likelihood(load(factors + n)), factors + n);
    return true;
}

template <class Slicer>
void posterior_of(
    Slicer slice, const frame& y, int position, int block, const float* mass, float* posterior)
{
    for (int lane = 0; lane < simd_group; lane += lane_count) {
        const complexes z = cleaned(y, block, position, lane), near = slice(z);
        const floats share = hn::Div(load(mass + lane), total_likelihood(y, position, z, near));
        for (int m = 0; m < y.points.size(); ++m) {
            const floats cost = excess(z, near, y.points[m], y.weights[position]);
            posterior[m] += sum(hn::Mul(share, likelihood(cost)));
        }
    }
}

} // namespace

float add_nearest_costs(const frame& y, group positions, int block, float limit, float* costs)
{
    return RADCOM_WITH_SLICER(y.points, nearest_costs, y, positions, block, limit, costs);
}

void add_marginal_costs(const frame& y, group positions, int block, float* costs)
{
    RADCOM_WITH_SLICER(y.points, marginal_costs, y, positions, block, costs);
}

bool all_prefer(
    const frame& y, int position, int point, const std::vector<int>& blocks, const float* mass)
{
    return RADCOM_WITH_SLICER(y.points, prefer, y, position, point, blocks, mass);
}

bool point_factors(const frame& y,
                   int position,
                   int point,
                   const std::vector<int>& blocks,
                   float limit,
                   float* factors)
{
    return RADCOM_WITH_SLICER(y.points, factors_of, y, position, point, blocks, limit, factors);
}

void add_posterior(const frame& y, int position, int block, const float* mass, float* posterior)
{
    RADCOM_WITH_SLICER(y.points, posterior_of, y, position, block, mass, posterior);
}

float scale_mass(const float* a, const float* b, int count, float* product)
{
    floats total = splat(0);
    for (int n = 0; n < count; n += lane_count) {
        floats value = hn::Mul(load(a + n), load(b + n));
        value = hn::IfThenElseZero(hn::Gt(value, splat(1e-18f)), value);
        store(value, product + n);
        total = hn::Add(total, value);
    }
    return sum(total);
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(add_nearest_costs);
HWY_EXPORT(add_marginal_costs);
HWY_EXPORT(all_prefer);
HWY_EXPORT(point_factors);
HWY_EXPORT(add_posterior);
HWY_EXPORT(scale_mass);

float mixture::add_nearest_costs(
    const frame& y, group positions, int block, float limit, float* costs)
{
    return HWY_DYNAMIC_DISPATCH(add_nearest_costs)(y, positions, block, limit, costs);
}

void mixture::add_marginal_costs(const frame& y, group positions, int block, float* costs)
{
    HWY_DYNAMIC_DISPATCH(add_marginal_costs)(y, positions, block, costs);
}

bool mixture::all_prefer(
    const frame& y, int position, int point, const std::vector<int>& blocks, const float* mass)
{
    return HWY_DYNAMIC_DISPATCH(all_prefer)(y, position, point, blocks, mass);
}

bool mixture::point_factors(const frame& y,
                            int position,
                            int point,
                            const std::vector<int>& blocks,
                            float limit,
                            float* factors)
{
    return HWY_DYNAMIC_DISPATCH(point_factors)(y, position, point, blocks, limit, factors);
}

void mixture::add_posterior(
    const frame& y, int position, int block, const float* mass, float* posterior)
{
    HWY_DYNAMIC_DISPATCH(add_posterior)(y, position, block, mass, posterior);
}

float mixture::scale_mass(const float* a, const float* b, int count, float* product)
{
    return HWY_DYNAMIC_DISPATCH(scale_mass)(a, b, count, product);
}

} // namespace gr::radcom
#endif
