// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/fitter_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "interference/fitter_kernels.cc"
#include <hwy/foreach_target.h>

#include "dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

// Two passes, since a residual that is worked out from sums would drown in a strong pulse's
// rounding.
fit_products measure_fit(const gr_complex* model,
                         const gr_complex* slope,
                         const gr_complex* samples,
                         const float* weights,
                         int count,
                         float centre)
{
    floats mm = splat(0), tt = mm, ff = mm, rr = mm, mf = mm;
    complexes ms = splat_complex(0), mt = ms, tf = ms, tr = ms, fr = ms;
    for (int n = 0; n < count; n += lane_count) {
        const complexes m = load(model + n);
        mm += load(weights + n) * norm(m);
        ms = ms + conj_times(load(weights + n) * m, load(samples + n));
    }
    const float energy = sum(mm) + 1e-35f;
    const gr_complex gain = sum(ms) / energy;

    for (int n = 0; n < count; n += lane_count) {
        const floats angle = splat(float(two_pi)) * hn::Iota(lanes(), float(n) - centre);
        const floats root = hn::Sqrt(load(weights + n));
        const complexes m = root * load(model + n), t = root * load(slope + n);
        const complexes f{hn::Neg(angle) * m.im, angle * m.re};
        const complexes r = minus_product(root * load(samples + n), splat_complex(gain), m);
        tt += norm(t), ff += norm(f), rr += norm(r), mf += angle * norm(m);
        mt = mt + conj_times(m, t), tf = tf + conj_times(t, f);
        tr = tr + conj_times(t, r), fr = fr + conj_times(f, r);
    }
    return {gain,    energy,       sum(tt), sum(ff), sum(rr),
            sum(mt), {0, sum(mf)}, sum(tf), sum(tr), sum(fr)};
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(measure_fit);

fit_products measure_fit(const gr_complex* model,
                         const gr_complex* slope,
                         const gr_complex* samples,
                         const float* weights,
                         int count,
                         float centre)
{
    return HWY_DYNAMIC_DISPATCH(measure_fit)(model, slope, samples, weights, count, centre);
}

} // namespace gr::radcom
#endif
