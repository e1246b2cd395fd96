// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/channel_smoother.h"

#include <Eigen/Cholesky>

namespace gr::radcom
{
namespace
{

//! Low enough that the filter's bias stays below the noise of a 256-QAM link.
constexpr double design_noise = 3e-4;
//! A comb tells apart delays within N / spacing. Using more of that amplifies noise at the edges.
constexpr double usable_share = 0.7;

} // namespace

channel_smoother::channel_smoother(const numerology& sizes,
                                   const std::vector<float>& given,
                                   int spacing)
{
    const double span =
        std::min((sizes.prefix() + 2.0) / sizes.subcarriers(), usable_share / spacing);
    const auto correlation = [span](int apart) {
        const double angle = two_pi / 2 * apart * span;
        return apart ? std::sin(angle) / angle : 1;
    };

    const int taps = std::min(spacing > 1 ? 48 : 24, sizes.occupied() + 1);
    const int width = d_matrix.width = std::min(taps + simd_group, sizes.slots());
    d_matrix.taps.resize(sizes.slots() * width);
    for (int slot = 0; slot < sizes.slots(); ++slot) {
        const int first = std::clamp(slot - taps / 2, 0, sizes.occupied() + 1 - taps);
        if (slot % simd_group == 0)
            d_matrix.first.push_back(std::min(first, sizes.slots() - width));
        std::vector<int> read;
        for (int other = first; other < first + taps; ++other)
            if (given[other] > 0)
                read.push_back(other);

        const int count = int(read.size());
        Eigen::MatrixXd between(count, count);
        Eigen::VectorXd wanted(count);
        for (int row = 0; row < count; ++row) {
            for (int column = 0; column <= row; ++column)
                between(row, column) = correlation(read[row] - read[column]);
            between(row, row) += design_noise;
            wanted[row] = sizes.live()[slot] * correlation(read[row] - slot);
        }
        const Eigen::VectorXd weights = between.llt().solve(wanted);
        for (int n = 0; n < count; ++n) {
            const int row = slot / simd_group * width + read[n] - d_matrix.first.back();
            d_matrix.taps[row * simd_group + slot % simd_group] = float(weights[n]);
        }
        d_noise_share += float(weights.squaredNorm()) / sizes.occupied();
    }
}

} // namespace gr::radcom
