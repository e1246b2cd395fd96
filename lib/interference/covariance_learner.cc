// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/covariance_learner.h"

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
//! Each new pulse's test leaves this share of the earlier ones'.
constexpr float fading = 0.95f;

//! Residuals scaled to a noise power of 1.
struct columns {
    std::vector<std::vector<gr_complex>> samples;
    std::vector<float> noise;    //!< Summed over the columns, for each sample.
    std::vector<float> strength; //!< Likewise for a pulse of gain 1.
    std::vector<float> usable;   //!< How many columns have the sample.

    columns(const std::vector<pulse_residual>& residuals, int length)
        : noise(length), strength(length), usable(length)
    {
        for (const pulse_residual& each : residuals) {
            const float weight = each.weight(), root = std::sqrt(weight);
            auto& column = samples.emplace_back(length);
            for (int n = 0; n < length; ++n)
                if (std::isfinite(each.noise[n])) {
                    column[n] = root * each.samples[n];
                    noise[n] += weight * each.noise[n], strength[n] += weight * each.strength;
                    ++usable[n];
                }
        }
    }
};

// Principal components, from the small matrix of the columns' products. Noise alone reaches the
// edge of Marchenko and Pastur's law. The columns are left with the rest.
void take_directions(columns& seen, int length, pulse_model& model)
{
    const int count = int(seen.samples.size());
    Eigen::MatrixXcd products(count, count);
    for (int a = 0; a < count; ++a)
        for (int b = 0; b <= a; ++b)
            products(a, b) = inner(seen.samples[a].data(), seen.samples[b].data(), length);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(products);
    if (solver.info() != Eigen::Success)
        return;

    const float edge = 1.2f * (length + count + 2 * std::sqrt(float(length * count)));
    const float total = *std::max_element(seen.strength.begin(), seen.strength.end());
    for (int k = count - 1; k >= count - std::min(max_directions, count / 2); --k) {
        const auto value = float(solver.eigenvalues()[k]);
        if (!(value > edge))
            break;
        const auto mix = solver.eigenvectors().col(k);
        auto& direction = model.directions.emplace_back(length);
        for (int a = 0; a < count; ++a)
            subtract_scaled(seen.samples[a].data(), -gr_complex(mix[a]), length, direction.data());
        for (int a = 0; a < count; ++a)
            subtract_scaled(direction.data(), std::conj(gr_complex(mix[a])), length,
                            seen.samples[a].data());
        const float scale = std::sqrt((1 - (length + count) / value) / total);
        recentre(direction.data(), 0, scale, length, direction.data());
        for (int n = 0; n < length; ++n)
            model.directions_power[n] += power(direction[n]);
    }
}

} // namespace

float pulse_residual::weight() const
{
    // The second term keeps the columns' products within a float's precision.
    float level = 1e-30f, usable = 0;
    for (size_t n = 0; n < samples.size(); ++n)
        if (std::isfinite(noise[n]))
            level += noise[n] + 1e-5f * power(samples[n]), ++usable;
    return trust * usable / level;
}

void covariance_learner::reframe(int front, int length)
{
    for (auto* values : {&d_uncertainty, &d_unforeseen, &d_tested})
        radcom::reframe(*values, front, length);
}

void covariance_learner::test(pulse_residual residual, const pulse_model& model)
{
    const int length = int(d_tested.size());
    const float weight = residual.weight();
    gr_complex* left = residual.samples.data();
    for (int n = 0; n < length; ++n)
        left[n] *= std::isfinite(residual.noise[n]) ? 1.f : 0.f;
    for (const auto& direction : model.directions) {
        const float energy = inner(direction.data(), direction.data(), length).real() + 1e-30f;
        subtract_scaled(direction.data(), inner(direction.data(), left, length) / energy, length,
                        left);
    }
    // A pulse that says little, for its noise, pushes out little.
    const float most = *std::max_element(d_tested.begin(), d_tested.end());
    const float own = weight * residual.strength;
    const float kept = std::max(fading, 1 - 8 * own / (most + 1e-30f));
    for (int n = 0; n < length; ++n)
        if (std::isfinite(residual.noise[n])) {
            const float foreseen = residual.noise[n] + residual.strength * d_uncertainty[n];
            d_unforeseen[n] = kept * d_unforeseen[n] + weight * (power(left[n]) - foreseen);
            d_tested[n] = kept * d_tested[n] + own;
        }
}

void covariance_learner::learn(const std::vector<pulse_residual>& residuals, pulse_model& model)
{
    const int length = model.shape->length();
    reframe(0, length);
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

    const float count = float(residuals.size()), fitted = 1.f + model.directions.size();
    const float optimism = count / std::max(count - fitted, 1.f);
    for (int n = 0; n < length; ++n) {
        float measured = 0, noise = 0, strength = 1e-30f, unforeseen = 0, tested = 1e-30f;
        for (int k = std::max(n - 2, 0); k <= std::min(n + 2, length - 1); ++k) {
            const float share = 3.f - std::abs(k - n);
            measured += share * rest[k], noise += share * seen.noise[k];
            strength += share * seen.strength[k];
            unforeseen += share * d_unforeseen[k], tested += share * d_tested[k];
        }
        const float beyond_noise = optimism * measured - noise * (1 + 1 / std::sqrt(count));
        const float uncertainty = fitted * noise / (std::max(seen.usable[n], 1.f) * strength);
        d_uncertainty[n] = uncertainty;
        model.variance[n] =
            std::max({optimism * beyond_noise / strength, unforeseen / tested - uncertainty, 0.f}) +
            std::min(uncertainty, 0.3f * envelope[n]);
    }
}

} // namespace gr::radcom
