// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/misfit_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/misfit_kernels.cc"
#include <hwy/foreach_target.h>

#include "constellation/slicer-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{
namespace
{

using misfit::gradient;
using misfit::observation;

struct no_slicer {};

HWY_INLINE void subtract_point(no_slicer, const float*, floats&, floats&) {}

template <class Slicer>
HWY_INLINE void subtract_point(const Slicer& slice, const float* unknown, floats& re, floats& im)
{
    floats point_re, point_im;
    slice(re, im, point_re, point_im);
    re = hn::NegMulAdd(load(unknown), point_re, re);
    im = hn::NegMulAdd(load(unknown), point_im, im);
}

HWY_INLINE void subtract_product(gr_complex gain, floats x, floats y, floats& re, floats& im)
{
    re = hn::MulAdd(splat(gain.imag()), y, hn::NegMulAdd(splat(gain.real()), x, re));
    im = hn::NegMulAdd(splat(gain.imag()), x, hn::NegMulAdd(splat(gain.real()), y, im));
}

//! Adds conj(x + jy) * (re + j im) to the totals.
HWY_INLINE void
add_inner(floats x, floats y, floats re, floats im, floats& total_re, floats& total_im)
{
    total_re = hn::Add(total_re, hn::MulAdd(x, re, hn::Mul(y, im)));
    total_im = hn::Add(total_im, hn::MulSub(x, im, hn::Mul(y, re)));
}

template <class Slicer>
void add_costs(Slicer slice,
               const observation& seen,
               observation::run run,
               const gr_complex* gains,
               int count,
               float* out)
{
    for (int g = 0; g < count; ++g) {
        floats total = splat(0);
        for (int n = run.first; n < run.end; n += lane_count()) {
            floats re = load(&seen.values.re[n]), im = load(&seen.values.im[n]);
            subtract_product(gains[g], load(&seen.pulse.re[n]), load(&seen.pulse.im[n]), re, im);
            subtract_point(slice, &seen.unknown[n], re, im);
            total = hn::MulAdd(norm(re, im), load(&seen.weight[n]), total);
        }
        out[g] += sum(total);
    }
}

template <class Slicer>
void add_gradient(Slicer slice,
                  const observation& seen,
                  observation::run run,
                  gr_complex pulse_gain,
                  gr_complex slope_gain,
                  gradient& out)
{
    floats cost = splat(0), pulse_re = cost, pulse_im = cost, slope_re = cost, slope_im = cost;
    for (int n = run.first; n < run.end; n += lane_count()) {
        floats re = load(&seen.values.re[n]), im = load(&seen.values.im[n]);
        const floats px = load(&seen.pulse.re[n]), py = load(&seen.pulse.im[n]);
        const floats sx = load(&seen.slope.re[n]), sy = load(&seen.slope.im[n]);
        subtract_product(pulse_gain, px, py, re, im);
        subtract_product(slope_gain, sx, sy, re, im);
        subtract_point(slice, &seen.unknown[n], re, im);
        const floats weight = load(&seen.weight[n]);
        cost = hn::MulAdd(norm(re, im), weight, cost);
        re = hn::Mul(re, weight), im = hn::Mul(im, weight);
        add_inner(px, py, re, im, pulse_re, pulse_im);
        add_inner(sx, sy, re, im, slope_re, slope_im);
    }
    const float total = sum(cost);
    out.cost += total;
    out.sliced_cost += run.points ? total : 0;
    out.pulse += gr_complex(sum(pulse_re), sum(pulse_im));
    out.slope += gr_complex(sum(slope_re), sum(slope_im));
}

template <class Slicer>
float decide_with(Slicer slice,
                  const split_vector& values,
                  const split_vector& known,
                  const float* unknown,
                  const float* weight,
                  split_vector& decided)
{
    floats total = splat(0);
    for (int n = 0; n < values.size(); n += lane_count()) {
        const floats re = load(&values.re[n]), im = load(&values.im[n]);
        floats point_re, point_im;
        slice(re, im, point_re, point_im);
        point_re = hn::MulAdd(point_re, load(unknown + n), load(&known.re[n]));
        point_im = hn::MulAdd(point_im, load(unknown + n), load(&known.im[n]));
        store(point_re, &decided.re[n]);
        store(point_im, &decided.im[n]);
        total =
            hn::MulAdd(norm(hn::Sub(re, point_re), hn::Sub(im, point_im)), load(weight + n), total);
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

gradient misfit_gradient(const observation& seen, gr_complex pulse_gain, gr_complex slope_gain)
{
    gradient out;
    for (const observation::run run : seen.runs)
        if (run.points)
            RADCOM_WITH_SLICER(*run.points, add_gradient, seen, run, pulse_gain, slope_gain, out);
        else
            add_gradient(no_slicer{}, seen, run, pulse_gain, slope_gain, out);
    return out;
}

float misfit_decide(const alphabet& points,
                    const split_vector& values,
                    const split_vector& known,
                    const float* unknown,
                    const float* weight,
                    split_vector& decided)
{
    return RADCOM_WITH_SLICER(points, decide_with, values, known, unknown, weight, decided);
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(misfit_costs);
HWY_EXPORT(misfit_gradient);
HWY_EXPORT(misfit_decide);

void misfit::costs(const observation& seen, const gr_complex* gains, int count, float* out)
{
    HWY_DYNAMIC_DISPATCH(misfit_costs)(seen, gains, count, out);
}

misfit::gradient
misfit::evaluate(const observation& seen, gr_complex pulse_gain, gr_complex slope_gain)
{
    return HWY_DYNAMIC_DISPATCH(misfit_gradient)(seen, pulse_gain, slope_gain);
}

float misfit::decide(const alphabet& points,
                     const split_vector& values,
                     const split_vector& known,
                     const float* unknown,
                     const float* weight,
                     split_vector& decided)
{
    return HWY_DYNAMIC_DISPATCH(misfit_decide)(points, values, known, unknown, weight, decided);
}

} // namespace gr::radcom
#endif
