// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/estimator_kernels.h"

#include "single_carrier/decoder_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "single_carrier/estimator_kernels.cc"
#include <hwy/foreach_target.h>

#include "single_carrier/bessel-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{
namespace
{

//! The heavy tail spreads its mass evenly over this many natural logs of power.
constexpr float heavy_tail_span = 14;

// A known symbol takes the place of every point in its lane, so that one loop serves both kinds.
template <bool has_radar>
void posterior(const symbol_run& run, float amplitude, float variance, ring_moments& out)
{
    const floats a = splat(amplitude), precision = splat(1 / variance), one = splat(1);
    const floats unit = splat(float(2 / (two_pi * run.points.size())));
    for (int n = 0; n < run.count; n += lane_count) {
        const complexes y = load(run.y, n), known = load(run.known, n);
        const auto is_known = load(&run.is_known[n]) > splat(0);

        floats lowest = splat(INFINITY);
        for (const gr_complex point : run.points) {
            const floats square =
                norm(y.re - hn::IfThenElse(is_known, known.re, splat(point.real())),
                     y.im - hn::IfThenElse(is_known, known.im, splat(point.imag())));
            const floats off = has_radar ? hn::Sqrt(square) - a : square;
            lowest = hn::Min(lowest, has_radar ? off * off : square);
        }

        floats total = splat(0), misfit = total, freedom = total, outward = total, tail = total;
        complexes mean_x = splat_complex(0), mean_z = mean_x, mean_xz = mean_x;
        for (const gr_complex point : run.points) {
            const complexes x{hn::IfThenElse(is_known, known.re, splat(point.real())),
                              hn::IfThenElse(is_known, known.im, splat(point.imag()))};
            complexes z = y - x;
            floats square = norm(z), weight;
            if constexpr (has_radar) {
                const floats r = hn::Sqrt(square), t = (a + a) * r * precision;
                const bessel functions(t);
                const likelihood rest = functions.scaled();
                const floats doubt = functions.doubt();
                square = (r - a) * (r - a);
                const floats cost = hn::Clamp((square - lowest) * precision, splat(0), splat(40));
                weight = rest.factor * hn::Exp(lanes(), hn::Neg(cost + rest.cost));
                z = (hn::MulAdd(a, doubt, r - a) / (r + splat(1e-12f))) * z;
                freedom += weight * hn::NegMulAdd(t, doubt, one);
                outward += weight * hn::NegMulAdd(r, doubt, r - a);
            } else {
                const floats cost = hn::Clamp((square - lowest) * precision, splat(0), splat(40));
                weight = hn::Exp(lanes(), hn::Neg(cost));
                freedom += weight;
                tail += one / (square + splat(heavy_tail_core * variance));
            }
            total += weight, misfit += weight * square;
            mean_x = mean_x + weight * x, mean_z = mean_z + weight * z;
            mean_xz = mean_xz + weight * conj_times(x, z);
        }

        const floats share = one / total;
        store(hn::NegMulAdd(lowest, precision, hn::Log(lanes(), total * unit * precision)),
              &out.log_density[n]);
        store(share * mean_x, out.x, n), store(share * mean_z, out.z, n);
        store(share * mean_xz, out.xz, n);
        store(share * misfit, &out.misfit[n]), store(share * freedom, &out.freedom[n]);
        store(share * outward, &out.outward[n]);
        if constexpr (!has_radar)
            store(hn::Log(lanes(), tail * unit * splat(1 / heavy_tail_span)),
                  &out.log_heavy_tail[n]);
    }
}

} // namespace

void ring_posterior(const symbol_run& run, float amplitude, float variance, ring_moments& out)
{
    amplitude > 0 ? posterior<true>(run, amplitude, variance, out)
                  : posterior<false>(run, 0, variance, out);
}

double relative_densities(const float* const logs[3], int count, float* const out[3])
{
    double total = 0;
    for (int n = 0; n < count; n += lane_count) {
        const floats top =
            hn::Max(hn::Max(load(logs[0] + n), load(logs[1] + n)), load(logs[2] + n));
        for (int row = 0; row < 3; ++row)
            store(hn::Exp(lanes(), hn::Max(load(logs[row] + n) - top, splat(-25))), out[row] + n);
        total += sum(hn::IfThenElseZero(hn::FirstN(lanes(), count - n), top));
    }
    return total;
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(ring_posterior);
HWY_EXPORT(relative_densities);

void ring_posterior(const symbol_run& run, float amplitude, float variance, ring_moments& out)
{
    for (auto* row :
         {&out.log_density, &out.misfit, &out.freedom, &out.outward, &out.log_heavy_tail})
        row->resize(padded(run.count));
    for (split_vector* row : {&out.x, &out.z, &out.xz})
        row->resize(padded(run.count));
    HWY_DYNAMIC_DISPATCH(ring_posterior)(run, amplitude, variance, out);
}

double relative_densities(const float* const logs[3], int count, float* const out[3])
{
    return HWY_DYNAMIC_DISPATCH(relative_densities)(logs, count, out);
}

} // namespace gr::radcom
#endif
