// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/pulse_model.h"

#include "dsp/vector_math.h"

#include <Eigen/Eigenvalues>

namespace gr::radcom
{
namespace
{

//! Each direction costs the link one sample a pulse, and the receiver time.
constexpr int max_directions = 24;
//! Where no pulse has shown it, a tail is taken to fall by this factor a sample.
constexpr float tail_decay = 0.6f;

//! Residuals scaled to a noise power of 1.
struct columns {
    std::vector<std::vector<gr_complex>> samples;
    std::vector<float> noise;    //!< Summed over the columns, for each sample.
    std::vector<float> strength; //!< Likewise for a pulse of gain 1.

    columns(const std::vector<pulse_residual>& residuals, int length)
        : noise(length), strength(length)
    {
        for (const pulse_residual& each : residuals) {
            float level = 0, usable = 1e-9f;
            for (int n = 0; n < length; ++n)
                if (std::isfinite(each.noise[n]))
                    level += each.noise[n] + 1e-5f * power(each.samples[n]), ++usable;
            const float weight = each.trust * usable / (level + 1e-30f), root = std::sqrt(weight);
            auto& column = samples.emplace_back(length);
            for (int n = 0; n < length; ++n)
                if (std::isfinite(each.noise[n])) {
                    column[n] = root * each.samples[n];
                    noise[n] += weight * each.noise[n], strength[n] += weight * each.strength;
                }
        }
    }
};

// Principal components, from the small matrix of the columns' products. Noise alone reaches the
// edge of Marchenko and Pastur's law. The columns are left with the rest.
void take_directions(columns& seen, int length, pulse_model& model)
{
    const int count = int(seen.samples.size());
    Eigen::MatrixXcf products(count, count);
    for (int a = 0; a < count; ++a)
        for (int b = 0; b <= a; ++b)
            products(a, b) = inner(seen.samples[a].data(), seen.samples[b].data(), length);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcf> solver(products);
    if (solver.info() != Eigen::Success)
        return;

    const float edge = 1.2f * (length + count + 2 * std::sqrt(float(length * count)));
    const float total = *std::max_element(seen.strength.begin(), seen.strength.end());
    for (int k = count - 1; k >= count - std::min(max_directions, count / 3); --k) {
        const float value = solver.eigenvalues()[k];
        if (!(value > edge))
            break;
        const auto mix = solver.eigenvectors().col(k);
        auto& direction = model.directions.emplace_back(length);
        for (int a = 0; a < count; ++a)
            subtract_scaled(seen.samples[a].data(), -mix[a], length, direction.data());
        for (int a = 0; a < count; ++a)
            subtract_scaled(direction.data(), std::conj(mix[a]), length, seen.samples[a].data());
        const float scale = std::sqrt((1 - (length + count) / value) / total);
        recentre(direction.data(), 0, scale, length, direction.data());
        for (int n = 0; n < length; ++n)
            model.directions_power[n] += power(direction[n]);
    }
}

} // namespace

void learn_covariance(const std::vector<pulse_residual>& residuals, pulse_model& model)
{
    const int length = model.shape->length();
    columns seen(residuals, length);
    model.directions_power.assign(length, 0);
    model.variance.assign(length, 0);
    take_directions(seen, length, model);

    std::vector<float> rest(length), envelope(length);
    for (const auto& column : seen.samples)
        for (int n = 0; n < length; ++n)
            rest[n] += power(column[n]);
    for (int n = 0; n < length; ++n)
        envelope[n] = std::max(model.shape->profile(n) + model.directions_power[n],
                               n ? tail_decay * envelope[n - 1] : 0);
    for (int n = length - 2; n >= 0; --n)
        envelope[n] = std::max(envelope[n], tail_decay * envelope[n + 1]);

    // The shape and the directions were fitted to these very pulses. The next one will leave more.
    const float count = float(residuals.size()), fitted = 1.f + model.directions.size();
    const float optimism = count / std::max(count - fitted, 1.f);
    for (int n = 0; n < length; ++n) {
        float measured = 0, noise = 0, strength = 1e-30f;
        for (int k = std::max(n - 1, 0); k <= std::min(n + 1, length - 1); ++k)
            measured += rest[k], noise += seen.noise[k], strength += seen.strength[k];
        const float beyond_noise = optimism * measured - noise * (1 + 1 / std::sqrt(count));
        const float learnt_noise = fitted * noise / (count * strength);
        model.variance[n] = optimism * std::max(beyond_noise, 0.f) / strength +
                            std::min(learnt_noise, 0.3f * envelope[n]);
    }
}

} // namespace gr::radcom
