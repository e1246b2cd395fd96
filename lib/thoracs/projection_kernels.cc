// SPDX-License-Identifier: GPL-3.0-or-later
#include "thoracs/projection_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "thoracs/projection_kernels.cc"
#include <hwy/foreach_target.h>

#include "dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

//! Added to a real part, it gives 0 a phase. Its square is still a normal float.
constexpr float nudge = 1e-15f;

HWY_INLINE complexes with_modulus(complexes z, floats modulus)
{
    z.re = z.re + splat(nudge);
    // Newton's step brings x86's estimate to full precision, and is quicker than a division.
    const floats energy = norm(z);
    floats scale = hn::ApproximateReciprocalSqrt(energy);
    for (int step = 0; step < (HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3 ? 1 : 2); ++step)
        scale *= hn::NegMulAdd(splat(0.5f) * energy * scale, scale, splat(1.5f));
    return (modulus * scale) * z;
}

HWY_INLINE gr_complex with_modulus(gr_complex z, float modulus)
{
    z += nudge;
    return modulus / std::sqrt(power(z)) * z;
}

void extrapolate_kernel(const float* now, const float* before, float step, int count, float* out)
{
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        store(hn::MulAdd(splat(step), load(now + n) - load(before + n), load(now + n)), out + n);
    for (; n < count; ++n)
        out[n] = now[n] + step * (now[n] - before[n]);
}

void impose_moduli_kernel(const gr_complex* values, const float* moduli, int count, gr_complex* out)
{
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        store(with_modulus(load(values + n), load(moduli + n)), out + n);
    for (; n < count; ++n)
        out[n] = with_modulus(values[n], moduli[n]);
}

void unit_sum_kernel(const gr_complex* a, const gr_complex* b, int count, gr_complex* out)
{
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        store(with_modulus(load(a + n) + load(b + n), splat(1)), out + n);
    for (; n < count; ++n)
        out[n] = with_modulus(a[n] + b[n], 1);
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(extrapolate_kernel);
HWY_EXPORT(impose_moduli_kernel);
HWY_EXPORT(unit_sum_kernel);

void extrapolate(
    const gr_complex* now, const gr_complex* before, float momentum, int count, gr_complex* out)
{
    const auto parts = [](const gr_complex* z) { return reinterpret_cast<const float*>(z); };
    HWY_DYNAMIC_DISPATCH(extrapolate_kernel)
    (parts(now), parts(before), momentum, 2 * count, reinterpret_cast<float*>(out));
}

void impose_moduli(const gr_complex* values, const float* moduli, int count, gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(impose_moduli_kernel)(values, moduli, count, out);
}

void unit_sum(const gr_complex* a, const gr_complex* b, int count, gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(unit_sum_kernel)(a, b, count, out);
}

} // namespace gr::radcom
#endif
