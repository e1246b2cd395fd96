// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/misfit_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/misfit_kernels.cc"
#include <hwy/foreach_target.h>

#include "coding/slicer-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{
namespace
{

using misfit::observation;

struct no_slicer {};

HWY_INLINE complexes less_point(no_slicer, floats, complexes z) { return z; }

template <class Slicer>
HWY_INLINE complexes less_point(const Slicer& slice, floats unknown, complexes z)
{
    const complexes point = slice(z);
    return {hn::NegMulAdd(unknown, point.re, z.re), hn::NegMulAdd(unknown, point.im, z.im)};
}

template <class Slicer>
HWY_INLINE void add_costs(Slicer slice,
                          const observation& seen,
                          observation::run run,
                          const gr_complex* gains,
                          int count,
                          float* out)
{
    for (int g = 0; g < count; ++g) {
        const complexes gain = splat_complex(gains[g]);
        floats total = splat(0);
        for (int n = run.first; n < run.end; n += lane_count) {
            const complexes rest = minus_product(load(seen.values, n), gain, load(seen.pulse, n));
            total = hn::MulAdd(norm(less_point(slice, load(&seen.unknown[n]), rest)),
                               load(&seen.weight[n]), total);
        }
        out[g] += sum(total);
    }
}

//! Adds to the products with the pulse and its slope, and returns the cost.
template <class Slicer>
HWY_INLINE floats add_gradient(Slicer slice,
                               const observation& seen,
                               observation::run run,
                               complexes pulse_gain,
                               complexes slope_gain,
                               complexes& along_pulse,
                               complexes& along_slope)
{
    floats cost = splat(0);
    for (int n = run.first; n < run.end; n += lane_count) {
        const complexes pulse = load(seen.pulse, n), slope = load(seen.slope, n);
        const complexes rest = minus_product(minus_product(load(seen.values, n), pulse_gain, pulse),
                                             slope_gain, slope);
        const complexes error = less_point(slice, load(&seen.unknown[n]), rest);
        const floats weight = load(&seen.weight[n]);
        cost = hn::MulAdd(norm(error), weight, cost);
        along_pulse = along_pulse + conj_times(pulse, weight * error);
        along_slope = along_slope + conj_times(slope, weight * error);
    }
    return cost;
}

template <class Slicer>
float decide_with(Slicer slice,
                  const split_vector& known,
                  const float* unknown,
                  equalised_symbol& symbol)
{
    floats total = splat(0);
    for (int n = 0, count = known.size(); n < count; n += lane_count) {
        const complexes value = load(symbol.values, n);
        const complexes point = load(unknown + n) * slice(value) + load(known, n);
        store(point, symbol.decided, n);
        total = hn::MulAdd(norm(value - point), load(&symbol.weight[n]), total);
    }
    return sum(total);
}

} // namespace

void misfit_costs(const observation& seen, const gr_complex* gains, int count, float* out)
{
    std::fill_n(out, count, 0.f);
    for (const observation::run run : seen.runs)
        if (run.points)
            RADCOM_WITH_SLICER(*run.points, add_costs, seen, run, gains, count, out);
        else
            add_costs(no_slicer{}, seen, run, gains, count, out);
}

misfit::gradient misfit_gradient(const observation& seen, const gr_complex& gain, float shift)
{
    const complexes pulse_gain = splat_complex(gain), slope_gain = splat(shift) * pulse_gain;
    floats sliced = splat(0), loose = sliced;
    complexes pulse = splat_complex(0), slope = pulse;
    for (const observation::run run : seen.runs)
        if (run.points)
            sliced += RADCOM_WITH_SLICER(*run.points, add_gradient, seen, run, pulse_gain,
                                         slope_gain, pulse, slope);
        else
            loose += add_gradient(no_slicer{}, seen, run, pulse_gain, slope_gain, pulse, slope);
    return {sum(sliced + loose), sum(sliced), sum(pulse), sum(slope)};
}

misfit::curvature misfit_curvature(const observation& seen)
{
    floats pulses = splat(0), slopes = pulses;
    complexes overlap = splat_complex(0);
    for (int n = 0, count = seen.values.size(); n < count; n += lane_count) {
        const complexes pulse = load(seen.pulse, n), slope = load(seen.slope, n);
        const floats weight = load(&seen.weight[n]);
        pulses += weight * norm(pulse), slopes += weight * norm(slope);
        overlap = overlap + weight * conj_times(pulse, slope);
    }
    return {sum(pulses) + 1e-12f, sum(slopes) + 1e-12f, sum(overlap)};
}

misfit::first_guess misfit_guess(const observation& seen)
{
    floats information = splat(0), exposure = information, shift = information;
    complexes match = splat_complex(0);
    for (const observation::run run : seen.runs) {
        const float distance = run.points ? run.points->min_distance() : 1;
        const floats closeness = splat(1 / (distance * distance));
        for (int n = run.first; n < run.end; n += lane_count) {
            const complexes pulse = load(seen.pulse, n);
            const floats unknown = load(&seen.unknown[n]) * load(&seen.weight[n]);
            const floats weight = load(&seen.weight[n]) / (splat(1) + unknown), size = norm(pulse);
            match = match + weight * conj_times(pulse, load(seen.values, n));
            information += weight * size;
            exposure += unknown * size;
            shift += closeness * unknown * size * size;
        }
    }
    const float total = sum(information) + 1e-12f;
    return {sum(match) / total, 1 / std::sqrt(total),
            std::sqrt((sum(exposure) + 1e-12f) / (sum(shift) + 1e-24f))};
}

float misfit_decide(const alphabet& points,
                    const split_vector& known,
                    const float* unknown,
                    equalised_symbol& symbol)
{
    return RADCOM_WITH_SLICER(points, decide_with, known, unknown, symbol);
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(misfit_costs);
HWY_EXPORT(misfit_gradient);
HWY_EXPORT(misfit_curvature);
HWY_EXPORT(misfit_guess);
HWY_EXPORT(misfit_decide);

void misfit::costs(const observation& seen, const gr_complex* gains, int count, float* out)
{
    HWY_DYNAMIC_DISPATCH(misfit_costs)(seen, gains, count, out);
}

misfit::gradient misfit::evaluate(const observation& seen, const gr_complex& gain, float shift)
{
    return HWY_DYNAMIC_DISPATCH(misfit_gradient)(seen, gain, shift);
}

misfit::curvature misfit::measure_curvature(const observation& seen)
{
    return HWY_DYNAMIC_DISPATCH(misfit_curvature)(seen);
}

misfit::first_guess misfit::guess(const observation& seen)
{
    return HWY_DYNAMIC_DISPATCH(misfit_guess)(seen);
}

float misfit::decide(const alphabet& points,
                     const split_vector& known,
                     const float* unknown,
                     equalised_symbol& symbol)
{
    return HWY_DYNAMIC_DISPATCH(misfit_decide)(points, known, unknown, symbol);
}

} // namespace gr::radcom
#endif
