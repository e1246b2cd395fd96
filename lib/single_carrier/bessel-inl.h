// SPDX-License-Identifier: GPL-3.0-or-later
// The modified Bessel functions of the likelihood (3), in forms that cannot overflow.
// The polynomials are 9.8.1 to 9.8.3 of Abramowitz and Stegun, good to 2e-7.

#if defined(RADCOM_BESSEL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RADCOM_BESSEL_INL_H
#undef RADCOM_BESSEL_INL_H
#else
#define RADCOM_BESSEL_INL_H
#endif

#include "dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

template <class... Rest>
HWY_INLINE floats polynomial([[maybe_unused]] floats x, double constant, Rest... rest)
{
    if constexpr (sizeof...(rest) == 0)
        return splat(float(constant));
    else
        return hn::MulAdd(x, polynomial(x, rest...), splat(float(constant)));
}

//! The number factor * exp(-cost).
struct likelihood {
    floats cost, factor;
};

class bessel
{
public:
    HWY_INLINE explicit bessel(floats t)
        : d_t(t), d_inverse(splat(1) / hn::Max(t, splat(knee))),
          d_square(hn::Min(t * t * splat(1 / (knee * knee)), splat(1))),
          d_series(polynomial(
              d_square, 1, 3.5156229, 3.0899424, 1.2067492, 0.2659732, 0.0360768, 0.0045813))
    {
    }

    //! I0(t) exp(-t).
    HWY_INLINE likelihood scaled() const
    {
        const floats tail =
            polynomial(splat(knee) * d_inverse, 0.39894228, 0.01328592, 0.00225319, -0.00157565,
                       0.00916281, -0.02057706, 0.02635537, -0.01647633, 0.00392377);
        return {hn::IfThenElseZero(d_t < splat(knee), d_t),
                hn::IfThenElse(d_t < splat(knee), d_series, tail * hn::Sqrt(d_inverse))};
    }

    //! 1 - I1(t) / I0(t), to 1% of itself.
    HWY_INLINE floats doubt() const
    {
        const floats first = polynomial(d_square, 0.5, 0.87890594, 0.51498869, 0.15084934,
                                        0.02658733, 0.00301532, 0.00032411);
        return hn::IfThenElse(d_t < splat(knee), splat(1) - d_t * first / d_series,
                              polynomial(d_inverse, 0, 0.5, 0.125, 0.125, 0.195, 0.41));
    }

private:
    static constexpr float knee = 3.75f;
    floats d_t, d_inverse, d_square, d_series;
};

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
