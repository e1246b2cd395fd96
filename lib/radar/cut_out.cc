// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/cut_out.h"

#include "common/vector_math.h"

#include <gnuradio/fft/window.h>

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

void cut_out(
    const gr_complex* x, int64_t size, double start, double frequency, int count, gr_complex* out)
{
    require(std::abs(start) < 1e15 && std::isfinite(frequency),
            "a start or frequency is too large");
    std::fill_n(out, count, 0);
    const auto whole = int64_t(std::floor(start));
    const double fraction = start - double(whole), sine = std::sin(two_pi / 2 * fraction);
    for (int k = 1 - cut_out_reach; k <= cut_out_reach; ++k) {
        const int64_t from = whole + k;
        const int64_t first = std::max<int64_t>(-from, 0);
        const int64_t end = std::min<int64_t>(size - from, count);
        const float weight = tap(fraction - k, k % 2 ? -sine : sine);
        if (first < end && weight != 0)
            subtract_scaled(x + from + first, -weight, int(end - first), out + first);
    }
    rotate(out, count, 1, frequency);
}

} // namespace gr::radcom
