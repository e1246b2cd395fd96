// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/decoder_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "single_carrier/decoder_kernels.cc"
#include <hwy/foreach_target.h>

#include "single_carrier/bessel-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{
namespace
{

constexpr float far = 1e30f;

//! r² - radius². Under a strong radar a float holds this well, but neither of its terms.
HWY_INLINE floats beyond(complexes y, floats excess, gr_complex x)
{
    return excess + hn::MulAdd(y.re, splat(-2 * x.real()),
                               hn::MulAdd(y.im, splat(-2 * x.imag()), splat(power(x))));
}

HWY_INLINE likelihood weigh(const ring_problem& problem, floats beyond)
{
    const floats radius = splat(problem.radius);
    const floats square = hn::Max(hn::MulAdd(radius, radius, beyond), splat(1e-30f));
    if (problem.law == ring_law::heavy_tail)
        return {splat(0), splat(1) / (square + splat(heavy_tail_core))};
    const floats r = hn::Sqrt(square);
    const floats off = problem.radius > 1 ? beyond / (r + radius) : r - radius;
    if (problem.law == ring_law::gaussian)
        return {off * off, splat(1)};
    const likelihood rest = bessel((radius + radius) * r).scaled();
    return {hn::MulAdd(off, off, rest.cost), rest.factor};
}

} // namespace

// The likelihood has one peak in r. So the best point is the nearest on one side of that peak or
// the other, and only those two need a Bessel function.
void ring_decide(const ring_problem& problem, int count, int32_t* indices)
{
    const hn::RebindToSigned<lanes> whole;
    const bool has_inside = problem.peak > -problem.radius * problem.radius;
    const floats peak = splat(has_inside ? problem.peak : -INFINITY);
    for (int n = 0; n < count; n += lane_count) {
        const complexes y = load(problem.symbols, n);
        const floats excess = load(&problem.excess[n]);
        floats outer = splat(far), inner = splat(-far), index = splat(0);
        floats outer_index = index, inner_index = index;
        for (const gr_complex x : problem.points) {
            const floats q = beyond(y, excess, x);
            const auto is_outer = hn::And(q >= peak, q < outer);
            const auto is_inner = hn::And(q<peak, q> inner);
            outer = hn::IfThenElse(is_outer, q, outer);
            inner = hn::IfThenElse(is_inner, q, inner);
            outer_index = hn::IfThenElse(is_outer, index, outer_index);
            inner_index = hn::IfThenElse(is_inner, index, inner_index);
            index += splat(1);
        }
        if (has_inside) {
            const auto found = inner > splat(-far);
            const likelihood a = weigh(problem, hn::IfThenElseZero(found, inner));
            const likelihood b = weigh(problem, outer);
            const auto better = a.cost - b.cost < hn::Log(lanes(), a.factor / b.factor);
            const auto wins = hn::And(found, hn::Or(better, outer == splat(far)));
            outer_index = hn::IfThenElse(wins, inner_index, outer_index);
        }
        hn::StoreU(hn::ConvertTo(whole, outer_index), whole, indices + n);
    }
}

void ring_soft_bits(const ring_problem& problem, int count, int bits, float* llr)
{
    const int size = int(problem.points.size());
    std::vector<float> costs(size * lane_count), weights(costs);
    for (int n = 0; n < count; n += lane_count) {
        const complexes y = load(problem.symbols, n);
        const floats excess = load(&problem.excess[n]);
        floats lowest = splat(INFINITY);
        for (int m = 0; m < size; ++m) {
            const likelihood each = weigh(problem, beyond(y, excess, problem.points[m]));
            store(each.cost, &costs[m * lane_count]);
            store(each.factor, &weights[m * lane_count]);
            lowest = hn::Min(lowest, each.cost);
        }
        for (int at = 0; at < size * lane_count; at += lane_count) {
            const floats exponent = hn::Max(lowest - load(&costs[at]), splat(-55));
            store(load(&weights[at]) * hn::Exp(lanes(), exponent), &weights[at]);
        }
        // Adding up neighbours removes a label's lowest bit, and halves the work for the next.
        for (int bit = bits - 1, pairs = size / 2; bit >= 0; --bit, pairs /= 2) {
            floats zeros = splat(0), ones = zeros;
            for (int m = 0; m < pairs; ++m) {
                const floats even = load(&weights[2 * m * lane_count]);
                const floats odd = load(&weights[(2 * m + 1) * lane_count]);
                zeros += even, ones += odd;
                store(even + odd, &weights[m * lane_count]);
            }
            const floats ratio = hn::Log(lanes(), ones / zeros);
            store(hn::IfThenElseZero(
                      hn::And(hn::Abs(excess) < splat(far), hn::Abs(ratio) < splat(far)),
                      hn::Clamp(ratio, splat(-30), splat(30))),
                  llr + bit * count + n);
        }
    }
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(ring_decide);
HWY_EXPORT(ring_soft_bits);

void ring_decide(const ring_problem& problem, int count, int32_t* indices)
{
    HWY_DYNAMIC_DISPATCH(ring_decide)(problem, count, indices);
}

void ring_soft_bits(const ring_problem& problem, int count, int bits, float* llr)
{
    HWY_DYNAMIC_DISPATCH(ring_soft_bits)(problem, count, bits, llr);
}

} // namespace gr::radcom
#endif
