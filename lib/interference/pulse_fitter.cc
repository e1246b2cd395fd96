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
//! With less energy than so many samples of noise, a free frequency would only fit the noise.
constexpr double clear = 30;

} // namespace

void pulse_fitter::render(const pulse_template& shape, const pulse_estimate& pulse)
{
    d_model.resize(shape.length()), d_slope.resize(shape.length());
    shape.render(pulse.delay, d_model.data(), d_slope.data());
    if (pulse.frequency == 0)
        return;
    const gr_complexd first = phasor(-pulse.frequency * (shape.centre() + pulse.delay));
    for (auto* samples : {&d_model, &d_slope})
        rotate(samples->data(), shape.length(), first, pulse.frequency);
}

pulse_fitter::result pulse_fitter::fit(const pulse_template& shape,
                                       const gr_complex* samples,
                                       const float* weights,
                                       const pulse_estimate& start,
                                       bool free_frequency)
{
    const int length = shape.length();
    if (!weights) {
        d_ones.resize(length + 2 * max_shift, 1);
        weights = &d_ones[max_shift];
    }
    const double max_frequency_step = 0.25 / shape.core().size();

    result state{start};
    for (int step = 0;; ++step) {
        render(shape, state.pulse);
        const int64_t moved = state.pulse.sample - start.sample;
        const fit_products sums =
            measure_fit(d_model.data(), d_slope.data(), samples + moved, weights + moved, length,
                        float(shape.centre() + state.pulse.delay));
        const double strength = power(sums.gain);
        state.pulse.gain = sums.gain;
        state.evidence = float(strength * sums.mm), state.misfit = sums.rr;
        if (step == max_steps || strength == 0)
            break;

        // The normal equations for delay (t) and frequency (f), with the gain projected out.
        // A little damping keeps them solvable for a chirp, where the two trade off.
        const auto pull = [&](gr_complex z) {
            return (gr_complexd(z) * std::conj(gr_complexd(sums.gain))).real() / strength;
        };
        const gr_complexd mt = sums.mt, mf = sums.mf;
        const double tt = 1.001 * sums.tt - power(mt) / sums.mm, rt = pull(sums.tr);
        const double noise = (sums.rr + 1e-9 * state.evidence) / length;
        double dt = rt / tt, df = 0, rf = 0;
        if (free_frequency && state.evidence > clear * noise) {
            const double ff = 1.001 * sums.ff - power(mf) / sums.mm;
            const double tf = sums.tf.real() - (std::conj(mt) * mf).real() / sums.mm;
            const double determinant = tt * ff - tf * tf;
            state.sweeps = determinant < 0.5 * tt * ff;
            rf = pull(sums.fr);
            dt = (ff * rt - tf * rf) / determinant;
            df = (tt * rf - tf * rt) / determinant;
            state.information = 2 * strength * determinant / tt / noise;
        }
        // Stop when the next step would remove less than a tenth of one sample's noise.
        if (!std::isfinite(dt + df) || !(strength * (dt * rt + df * rf) > 0.1 * noise))
            break;
        state.pulse.shift(std::clamp(dt, -max_delay_step, max_delay_step));
        state.pulse.frequency += std::clamp(df, -max_frequency_step, max_frequency_step);
    }
    return state;
}

} // namespace gr::radcom
