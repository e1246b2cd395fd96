// SPDX-License-Identifier: GPL-3.0-or-later
// Nearest constellation points for a vector of samples. Highway compiles this once a target.

#if defined(RADCOM_SLICER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCOM_SLICER_INL_H
#undef RADCOM_SLICER_INL_H
#else
#define RADCOM_SLICER_INL_H
#endif

#include "dsp/simd-inl.h"
#include "coding/alphabet.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

struct grid_slicer {
    alphabet::axis real, imag;

    static HWY_INLINE floats level(floats value, const alphabet::axis& axis)
    {
        const floats place =
            hn::MulAdd(value, splat(axis.inverse_step), splat(-axis.origin * axis.inverse_step));
        return hn::Min(hn::Max(hn::Round(place), splat(0)), splat(axis.last));
    }

    HWY_INLINE complexes operator()(complexes z) const
    {
        return {hn::MulAdd(level(z.re, real), splat(real.step), splat(real.origin)),
                hn::MulAdd(level(z.im, imag), splat(imag.step), splat(imag.origin))};
    }
};

struct list_slicer {
    const std::vector<gr_complex>& points;

    HWY_INLINE complexes operator()(complexes z) const
    {
        floats best = splat(INFINITY);
        complexes nearest = splat_complex(0);
        for (const gr_complex point : points) {
            const complexes x = splat_complex(point);
            const floats distance =
                hn::NegMulAdd(z.re, x.re, hn::NegMulAdd(z.im, x.im, splat(0.5f * power(point))));
            const auto closer = distance < best;
            best = hn::Min(best, distance);
            nearest = {hn::IfThenElse(closer, x.re, nearest.re),
                       hn::IfThenElse(closer, x.im, nearest.im)};
        }
        return nearest;
    }
};

//! Calls `kernel` with the quickest slicer for the alphabet `set`, then the other arguments.
#undef RADCOM_WITH_SLICER
#define RADCOM_WITH_SLICER(set, kernel, ...)                                                       \
    ((set).is_grid() ? kernel(grid_slicer{(set).real_axis(), (set).imag_axis()}, __VA_ARGS__)      \
                     : kernel(list_slicer{(set).points()}, __VA_ARGS__))

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
