// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/pulse_fitter.h"

#include "dsp/vector_math.h"
#include "interference/fitter_kernels.h"

namespace gr::radcom
{
namespace
{

constexpr int max_steps = 5;
constexpr double max_delay_step = (pulse_fitter::max_shift - 1.0) / max_steps;

} // namespace

pulse_fitter::result pulse_fitter::fit(const pulse_template& shape,
                                       const gr_complex* samples,
                                       const pulse_estimate& start,
                                       bool free_frequency)
{
    const int length = shape.length();
    d_model.resize(length);
    d_slope.resize(length);
    const double max_frequency_step = 0.25 / shape.core().size();

    result state{start};
    for (int step = 0;; ++step) {
        shape.render(state.pulse.delay, d_model.data(), d_slope.data());
        const float centre = 0.5f * (shape.core().begin + shape.core().end - 2) + state.pulse.delay;
        if (state.frequency != 0) {
            d_carrier.assign(length, 1);
            rotate(d_carrier.data(), length, phasor(-state.frequency * centre), state.frequency);
            multiply(d_model.data(), d_carrier.data(), length, d_model.data());
            multiply(d_slope.data(), d_carrier.data(), length, d_slope.data());
        }
        const fit_products sums =
            measure_fit(d_model.data(), d_slope.data(),
                        samples + (state.pulse.sample - start.sample), length, centre);
        state.pulse.gain = sums.gain;
        const double strength = power(sums.gain);
        if (step == max_steps || strength == 0)
            break;

        // The normal equations for delay (t) and frequency (f), with the gain projected out.
        // A little damping keeps them solvable for a chirp, where the two trade off.
        const auto pull = [&](gr_complex z) {
            return (gr_complexd(z) * std::conj(gr_complexd(sums.gain))).real() / strength;
        };
        const double tt = 1.001 * sums.tt - power(sums.mt) / sums.mm, rt = pull(sums.tr);
        const double noise = sums.rr / length + 1e-9 * strength;
        double dt = rt / tt, df = 0, rf = 0;
        if (free_frequency) {
            const double ff = 1.001 * sums.ff - power(sums.mf) / sums.mm;
            const double tf = (sums.tf - std::conj(sums.mt) * sums.mf / sums.mm).real();
            const double determinant = tt * ff - tf * tf;
            rf = pull(sums.fr);
            dt = (ff * rt - tf * rf) / determinant;
            df = (tt * rf - tf * rt) / determinant;
            state.information = 2 * strength * determinant / tt / noise;
        }
        // Stop when the next step would remove less than a tenth of one sample's noise.
        if (!std::isfinite(dt + df) || !(strength * (dt * rt + df * rf) > 0.1 * noise))
            break;
        state.pulse.shift(std::clamp(dt, -max_delay_step, max_delay_step));
        state.frequency += std::clamp(df, -max_frequency_step, max_frequency_step);
    }
    return state;
}

} // namespace gr::radcom
