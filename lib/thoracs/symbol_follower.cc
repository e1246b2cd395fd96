// SPDX-License-Identifier: GPL-3.0-or-later
#include "thoracs/symbol_follower.h"

namespace gr::radcom
{
namespace
{

//! How far each part of the state may wander with a pulse, as a variance.
constexpr std::array<double, 4> wander{1e-3, 1e-6, 1e-6, 1e-9};
constexpr double gain_step = 0.2;
constexpr double power_range = 3; //!< A pulse further than this from the expected power is lost.
constexpr double poor_fit = 1.5;  //!< Errors this far above the noise start a search for a jump.
constexpr double misfit = 3;      //!< And this far above it, the pulse may be another frame's.
constexpr double jump_cost = 10;  //!< The log of how much likelier a jump must make the points.
constexpr int jumps = 20;         //!< To each side, up to the eighth of a turn that QAM can show.

//! One axis of a square QAM.
struct axis {
    explicit axis(int levels)
        : side(levels), spacing(std::sqrt(6.0 / (side * side - 1))), edge(spacing * (side - 1) / 2)
    {
    }

    double nearest(double value) const
    {
        return int(std::clamp((value + edge) / spacing + 0.5, 0.0, side - 0.5)) * spacing - edge;
    }

    //! The posterior mean of the level that was sent, and of its square.
    std::pair<double, double> expected(double value, double weight) const
    {
        const double least = std::pow(value - nearest(value), 2);
        double total = 0, mean = 0, square = 0;
        for (int n = 0; n < side; ++n) {
            const double level = n * spacing - edge;
            const double cost = weight * (std::pow(value - level, 2) - least);
            const double odds = cost < 20 ? std::exp(-cost) : 0;
            total += odds, mean += odds * level, square += odds * level * level;
        }
        return {mean / total, square / total};
    }

    const int side;
    const double spacing, edge;
};

//! The squared distances of the turned points from the nearest, each over its noise power.
double errors(const qam_pulse& pulse, const std::vector<gr_complexd>& points, gr_complexd turn = 1)
{
    const axis levels(pulse.side);
    double total = 0;
    for (int k = 0; k < pulse.count; ++k) {
        const gr_complexd z = points[k] * turn;
        total += pulse.weights[k] *
                 power(z - gr_complexd(levels.nearest(z.real()), levels.nearest(z.imag())));
    }
    return total;
}

} // namespace

symbol_follower::symbol_follower(
    double turn, double drift, double phase_doubt, double late_doubt, bool learns)
    : d_learns(learns), d_state{turn, drift, turn, drift}
{
    d_doubt[0][0] = phase_doubt, d_doubt[2][2] = 2 * phase_doubt + wander[0];
    d_doubt[1][1] = late_doubt, d_doubt[3][3] = 2 * late_doubt;
}

void symbol_follower::advance()
{
    for (int i = 0; i < 2; ++i) {
        d_state[i] += d_state[i + 2];
        for (int j = 0; j < 4; ++j)
            d_doubt[i][j] += d_doubt[i + 2][j];
        for (int j = 0; j < 4; ++j)
            d_doubt[j][i] += d_doubt[j][i + 2];
    }
    for (int i = 0; i < 4; ++i)
        d_doubt[i][i] += wander[i];
}

void symbol_follower::restart()
{
    for (int i = 0; i < 2; ++i)
        for (int j = 0; j < 4; ++j)
            d_doubt[i][j] = d_doubt[j][i] = 0;
    d_gain = 1;
}

bool symbol_follower::follow(const qam_pulse& pulse)
{
    advance();
    const double expected = d_gain * d_gain;
    if (!(pulse.power > expected / power_range && pulse.power < expected * power_range)) {
        std::fill_n(pulse.points, pulse.count, 0);
        std::fill_n(pulse.weights, pulse.count, 0);
        return false;
    }
    double weight = 0;
    for (int k = 0; k < pulse.count; ++k)
        weight += pulse.weights[k] *= expected;
    correct(pulse);
    if (d_learns) {
        find_jump(pulse);
        learn(pulse);
        correct(pulse);
    }
    std::copy(d_corrected.begin(), d_corrected.end(), pulse.points);
    // Points that are strewn at random have twice this error.
    const double strewn = std::pow(axis(pulse.side).spacing, 2) / 12 * weight;
    return errors(pulse, d_corrected) < std::max(misfit * pulse.count, strewn);
}

void symbol_follower::correct(const qam_pulse& pulse)
{
    d_corrected.resize(pulse.count);
    for (int k = 0; k < pulse.count; ++k) {
        const double angle = phase() + pulse.slopes[k] * (late() - pulse.cut_late);
        d_corrected[k] = pulse.points[k] * std::polar(1 / d_gain, -angle);
    }
}

// Decisions mislead once the phase is off by more than the outer points' spacing.
void symbol_follower::find_jump(const qam_pulse& pulse)
{
    const double as_it_is = errors(pulse, d_corrected);
    if (as_it_is < poor_fit * pulse.count)
        return;
    double jump = 0, least = as_it_is - jump_cost;
    for (int n = -jumps; n <= jumps; ++n) {
        const double angle = two_pi / 8 * n / jumps;
        if (const double cost = errors(pulse, d_corrected, std::polar(1.0, -angle)); cost < least)
            least = cost, jump = angle;
    }
    d_state[0] += jump;
    d_doubt[0][0] += jump * jump;
    correct(pulse);
}

void symbol_follower::learn(const qam_pulse& pulse)
{
    // The gradient of the log-likelihood by phase and lateness, and their Fisher information.
    double score[2]{}, information[2][2]{}, match = 0, energy = 0;
    const axis levels(pulse.side);
    for (int k = 0; k < pulse.count; ++k) {
        const double weight = pulse.weights[k], effect[2]{1, pulse.slopes[k]};
        const auto [re, re_squared] = levels.expected(d_corrected[k].real(), weight);
        const auto [im, im_squared] = levels.expected(d_corrected[k].imag(), weight);
        const gr_complexd product = weight * d_corrected[k] * gr_complexd(re, -im);
        const double strength = weight * (re_squared + im_squared);
        match += product.real(), energy += strength;
        for (int i = 0; i < 2; ++i) {
            score[i] += 2 * effect[i] * product.imag();
            for (int j = 0; j < 2; ++j)
                information[i][j] += 2 * pulse.efficiency * strength * effect[i] * effect[j];
        }
    }
    if (!(energy > 0))
        return;
    d_gain *= 1 + gain_step * (std::clamp(match / energy, 0.5, 2.0) - 1);

    // The Kalman gain is doubt (I + information doubt)⁻¹, which needs no inverse information.
    double seen[2][4];
    for (int i = 0; i < 2; ++i)
        for (int j = 0; j < 4; ++j)
            seen[i][j] = information[i][0] * d_doubt[0][j] + information[i][1] * d_doubt[1][j];
    const double a = 1 + seen[0][0], b = seen[0][1], c = seen[1][0], d = 1 + seen[1][1];
    for (int i = 0; i < 4; ++i) {
        auto& row = d_doubt[i];
        const double by_phase = (row[0] * d - row[1] * c) / (a * d - b * c);
        const double by_late = (row[1] * a - row[0] * b) / (a * d - b * c);
        d_state[i] += by_phase * score[0] + by_late * score[1];
        for (int j = 0; j < 4; ++j)
            row[j] -= by_phase * seen[0][j] + by_late * seen[1][j];
    }
}

} // namespace gr::radcom
