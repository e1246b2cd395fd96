// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/channel_smoother.h"

namespace gr::radcom
{
namespace
{

//! Low enough that the filter's bias stays below the noise of a 256-QAM link.
constexpr double design_noise = 3e-4;

//! Solves a x = b in place by elimination. `a` is positive definite, so it needs no pivoting.
void solve(std::vector<double>& a, std::vector<double>& b)
{
    const int size = int(b.size());
    for (int pivot = 0; pivot < size; ++pivot)
        for (int row = 0; row < size; ++row) {
            if (row == pivot)
                continue;
            const double factor = a[row * size + pivot] / a[pivot * size + pivot];
            for (int column = pivot; column < size; ++column)
                a[row * size + column] -= factor * a[pivot * size + column];
            b[row] -= factor * b[pivot];
        }
    for (int row = 0; row < size; ++row)
        b[row] /= a[row * size + row];
}

} // namespace

channel_smoother::channel_smoother(const frame_format& format)
{
    std::vector<double> correlation(format.slots(), 1);
    for (int apart = 1; apart < format.slots(); ++apart) {
        const double angle = two_pi / 2 * apart * (format.prefix() + 2) / format.subcarriers();
        correlation[apart] = std::sin(angle) / angle;
    }

    const std::vector<float>& live = format.live();
    const int width = d_matrix.width = std::min(taps + simd_group, format.slots());
    d_matrix.taps.resize(format.slots() * width);
    for (int slot = 0; slot < format.slots(); ++slot) {
        const int last_start = std::max(format.occupied() + 1 - taps, 0);
        const int first = std::clamp(slot - taps / 2, 0, last_start);
        std::vector<double> a(taps * taps), b(taps);
        for (int row = 0; row < taps; ++row) {
            for (int column = 0; column < taps; ++column)
                a[row * taps + column] =
                    live[first + row] * live[first + column] * correlation[std::abs(row - column)];
            a[row * taps + row] += design_noise;
            b[row] = live[slot] * live[first + row] * correlation[std::abs(first + row - slot)];
        }
        solve(a, b);
        if (slot % simd_group == 0)
            d_matrix.first.push_back(std::min(first, format.slots() - width));
        const int row = slot / simd_group * width + first - d_matrix.first.back();
        for (int tap = 0; tap < taps; ++tap) {
            d_matrix.taps[(row + tap) * simd_group + slot % simd_group] = float(b[tap]);
            d_noise_share += float(b[tap] * b[tap]) / format.occupied();
        }
    }
}

} // namespace gr::radcom
