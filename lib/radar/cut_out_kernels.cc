// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/cut_out.h"

#include "dsp/vector_math.h"

#include <gnuradio/fft/window.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "radar/cut_out_kernels.cc"
#include <hwy/foreach_target.h>

#include "dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

//! out[n] = the sum of taps[k] * x[n + k]. The taps are real, so I and Q need not be parted.
void interpolate(const gr_complex* x, const float* taps, int count, gr_complex* out)
{
    constexpr int chains = 4, step = chains * lane_count;
    const auto* from = reinterpret_cast<const float*>(x);
    auto* to = reinterpret_cast<float*>(out);
    int n = 0;
    for (; n + step <= 2 * count; n += step) {
        floats totals[chains];
        for (floats& total : totals)
            total = splat(0);
        for (int k = 0; k < 2 * cut_out_reach; ++k)
            for (int chain = 0; chain < chains; ++chain)
                totals[chain] = hn::MulAdd(
                    splat(taps[k]), load(from + n + 2 * k + chain * lane_count), totals[chain]);
        for (int chain = 0; chain < chains; ++chain)
            store(totals[chain], to + n + chain * lane_count);
    }
    for (; n < 2 * count; ++n) {
        to[n] = 0;
        for (int k = 0; k < 2 * cut_out_reach; ++k)
            to[n] += taps[k] * from[n + 2 * k];
    }
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{
namespace
{

//! A sinc under a Kaiser window. The window is smooth enough to be read from a table.
float tap(double offset, double sine)
{
    constexpr int steps = 128;
    static const std::vector<float> window = fft::window::kaiser(2 * cut_out_reach * steps + 1, 8);
    const double place = (offset + cut_out_reach) * steps;
    const int index = std::min(int(place), int(window.size()) - 2);
    const double weight = window[index] + (place - index) * (window[index + 1] - window[index]);
    return float(weight * (std::abs(offset) < 1e-9 ? 1 : sine / (two_pi / 2 * offset)));
}

} // namespace

HWY_EXPORT(interpolate);

void cut_out(const gr_complex* x, double fraction, double frequency, int count, gr_complex* out)
{
    const double sine = std::sin(two_pi / 2 * fraction);
    float taps[2 * cut_out_reach];
    for (int k = 1 - cut_out_reach; k <= cut_out_reach; ++k)
        taps[k + cut_out_reach - 1] = tap(fraction - k, k % 2 ? -sine : sine);
    HWY_DYNAMIC_DISPATCH(interpolate)(x + 1 - cut_out_reach, taps, count, out);
    rotate(out, count, 1, frequency);
}

} // namespace gr::radcom
#endif
