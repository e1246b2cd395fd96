// SPDX-License-Identifier: GPL-3.0-or-later
// Nearest constellation points for a vector of samples. Highway compiles this once a target.

#if defined(RADCOM_SLICER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCOM_SLICER_INL_H
#undef RADCOM_SLICER_INL_H
#else
#define RADCOM_SLICER_INL_H
#endif

#include "constellation/alphabet.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;
using lanes = hn::CappedTag<float, simd_group>;
using floats = hn::Vec<lanes>;

HWY_INLINE floats splat(float value) { return hn::Set(lanes(), value); }
HWY_INLINE floats load(const float* from) { return hn::LoadU(lanes(), from); }
HWY_INLINE void store(floats value, float* to) { hn::StoreU(value, lanes(), to); }
HWY_INLINE float sum(floats value) { return hn::GetLane(hn::SumOfLanes(lanes(), value)); }
HWY_INLINE float least(floats value) { return hn::GetLane(hn::MinOfLanes(lanes(), value)); }
HWY_INLINE floats norm(floats re, floats im) { return hn::MulAdd(re, re, hn::Mul(im, im)); }
HWY_INLINE int lane_count() { return int(hn::Lanes(lanes())); }

struct grid_slicer {
    alphabet::axis real, imag;

    static HWY_INLINE floats snap(floats value, const alphabet::axis& axis)
    {
        const floats level = hn::Round(
            hn::MulAdd(value, splat(axis.inverse_step), splat(-axis.origin * axis.inverse_step)));
        return hn::MulAdd(hn::Min(hn::Max(level, splat(0)), splat(axis.last)), splat(axis.step),
                          splat(axis.origin));
    }

    HWY_INLINE void operator()(floats re, floats im, floats& point_re, floats& point_im) const
    {
        point_re = snap(re, real);
        point_im = snap(im, imag);
    }
};

struct list_slicer {
    const std::vector<gr_complex>& points;

    HWY_INLINE void operator()(floats re, floats im, floats& point_re, floats& point_im) const
    {
        floats best = splat(INFINITY);
        point_re = point_im = splat(0);
        for (const gr_complex point : points) {
            const floats x = splat(point.real()), y = splat(point.imag());
            const floats distance =
                hn::NegMulAdd(re, x, hn::NegMulAdd(im, y, splat(0.5f * power(point))));
            const auto closer = hn::Lt(distance, best);
            best = hn::Min(best, distance);
            point_re = hn::IfThenElse(closer, x, point_re);
            point_im = hn::IfThenElse(closer, y, point_im);
        }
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
