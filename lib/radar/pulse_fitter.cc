// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/pulse_fitter.h"

namespace gr::radcom
{
namespace
{

constexpr int max_steps = 5;
constexpr double max_delay_step = (pulse_fitter::max_shift - 1.0) / max_steps;

} // namespace

// The unit pulse, and its derivatives by delay and by frequency.
void pulse_fitter::render(const pulse_template& shape, const result& state)
{
    const int length = shape.length();
    shape.render(state.pulse.delay, d_model.data(), d_slope.data());
    const float centre = 0.5f * (shape.core().begin + shape.core().end - 2) + state.pulse.delay;
    if (state.frequency != 0) {
        const gr_complexd phase = phasor(-state.frequency * centre);
        rotate(d_model.data(), length, phase, state.frequency);
        rotate(d_slope.data(), length, phase, state.frequency);
    }
    for (int n = 0; n < length; ++n) {
        const float angle = float(two_pi) * (n - centre);
        d_swept[n] = {-angle * d_model[n].imag(), angle * d_model[n].real()};
    }
}

pulse_fitter::result pulse_fitter::fit(const pulse_template& shape,
                                       const gr_complex* samples,
                                       const pulse_estimate& start,
                                       bool free_frequency)
{
    const int length = shape.length();
    for (auto* buffer : {&d_model, &d_slope, &d_swept, &d_residual})
        buffer->resize(length);
    const auto dot = [length](const auto& a, const auto& b) {
        return gr_complexd(inner(a.data(), b.data(), length));
    };
    const double max_frequency_step = 0.25 / shape.core().size();

    result state{start};
    for (int step = 0;; ++step) {
        render(shape, state);
        const gr_complex* seen = samples + (state.pulse.sample - start.sample);
        const double energy = dot(d_model, d_model).real();
        const gr_complexd gain = gr_complexd(inner(d_model.data(), seen, length)) / energy;
        state.pulse.gain = gr_complex(gain);
        for (int n = 0; n < length; ++n)
            d_residual[n] = seen[n] - state.pulse.gain * d_model[n];
        if (step == max_steps || std::norm(gain) == 0)
            break;

        // The normal equations for delay (t) and frequency (f), with the gain projected out.
        // A little damping keeps them solvable for a chirp, where the two trade off.
        const gr_complexd mt = dot(d_model, d_slope);
        const double tt = 1.001 * dot(d_slope, d_slope).real() - std::norm(mt) / energy;
        const double rt = (dot(d_slope, d_residual) / gain).real();
        double dt = rt / tt, df = 0, rf = 0;
        const double noise = dot(d_residual, d_residual).real() / length + 1e-9 * std::norm(gain);
        if (free_frequency) {
            const gr_complexd mf = dot(d_model, d_swept);
            const double ff = 1.001 * dot(d_swept, d_swept).real() - std::norm(mf) / energy;
            const double tf = (dot(d_slope, d_swept) - std::conj(mt) * mf / energy).real();
            rf = (dot(d_swept, d_residual) / gain).real();
            const double determinant = tt * ff - tf * tf;
            dt = (ff * rt - tf * rf) / determinant;
            df = (tt * rf - tf * rt) / determinant;
            state.information = 2 * std::norm(gain) * determinant / tt / noise;
        }
        // Stop when the next step would remove less than a tenth of one sample's noise.
        if (!std::isfinite(dt + df) || !(std::norm(gain) * (dt * rt + df * rf) > 0.1 * noise))
            break;
        state.pulse.shift(std::clamp(dt, -max_delay_step, max_delay_step));
        state.frequency += std::clamp(df, -max_frequency_step, max_frequency_step);
    }
    for (gr_complex& sample : d_model)
        sample *= state.pulse.gain;
    return state;
}

} // namespace gr::radcom
