// SPDX-License-Identifier: GPL-3.0-or-later
#include "sensing/stretch_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sensing/stretch_kernels.cc"
#include <hwy/foreach_target.h>

#include "dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

//! 0 for what is no measurement.
HWY_INLINE floats measured_size(complexes z)
{
    const floats size = hn::Abs(z.re) + hn::Abs(z.im);
    return hn::IfThenElseZero(size < splat(sensing::impossible_size), size);
}

float largest_sample_size(const gr_complex* samples, int count)
{
    floats most = splat(0);
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        most = hn::Max(most, measured_size(load(samples + n)));
    float largest = hn::GetLane(hn::MaxOfLanes(lanes(), most));
    for (; n < count; ++n)
        if (sensing::is_measurement(samples[n]))
            largest = std::max(largest, std::abs(samples[n].real()) + std::abs(samples[n].imag()));
    return largest;
}

void centre_samples(const gr_complex* samples,
                    int count,
                    gr_complex offset,
                    float gain,
                    gr_complex* out,
                    double* running)
{
    double total = running[0] = 0;
    int n = 0;
    for (; n + lane_count <= count; n += lane_count) {
        const complexes z = load(samples + n), moved = splat(gain) * (z - splat_complex(offset));
        const auto kept = measured_size(z) > splat(0);
        const complexes centred = {hn::IfThenElseZero(kept, moved.re),
                                   hn::IfThenElseZero(kept, moved.im)};
        store(centred, out + n);
        float powers[lane_count];
        store(norm(centred), powers);
        // Summing within the group first keeps the chain of additions short.
        double within = 0;
        for (int lane = 0; lane < lane_count; ++lane)
            running[n + lane + 1] = total + (within += powers[lane]);
        total += within;
    }
    for (; n < count; ++n) {
        out[n] = sensing::is_measurement(samples[n]) ? (samples[n] - offset) * gain : 0;
        running[n + 1] = total += power(out[n]);
    }
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(largest_sample_size);
HWY_EXPORT(centre_samples);

float sensing::largest_size(const gr_complex* samples, int count)
{
    return HWY_DYNAMIC_DISPATCH(largest_sample_size)(samples, count);
}

void sensing::centre_and_accumulate(const gr_complex* samples,
                                    int count,
                                    gr_complex offset,
                                    float gain,
                                    gr_complex* out,
                                    double* running)
{
    HWY_DYNAMIC_DISPATCH(centre_samples)(samples, count, offset, gain, out, running);
}

} // namespace gr::radcom
#endif
