// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/pulse_template.h"

#include "dsp/vector_math.h"

namespace gr::radcom
{

pulse_template::pulse_template(const pulse_shape& shape, double offset, double onset)
    : d_offset(offset), d_onset(onset)
{
    pulse_renderer::validate(shape);
    require(pulse_renderer::duration(shape) <= max_width,
            "the receiver takes pulses of at most 4096 samples");
    d_length = padded(pulse_renderer::length(shape));
    d_table.resize(size_t(phases + 3) * d_length);
    pulse_renderer renderer;
    d_profile.resize(d_length);
    d_start_phase = gr_complex(phasor(-offset * pulse_renderer::duration(shape) / 2));
    for (int row = 0; row < phases + 3; ++row) {
        gr_complex* samples = &d_table[size_t(row) * d_length];
        renderer.render(shape, double(row - 1) / phases, offset, samples);
        for (int n = 0; n < d_length; ++n) {
            samples[n] *= d_start_phase;
            d_profile[n] += power(samples[n]) / (phases + 3);
        }
    }

    d_before.assign(d_length + 1, 0);
    d_after.assign(d_length + 1, 0);
    for (int n = 0; n < d_length; ++n) {
        d_before[n + 1] = d_before[n] + d_profile[n];
        d_after[d_length - 1 - n] = d_after[d_length - n] + d_profile[d_length - 1 - n];
    }
    require(energy() > 0, "the pulse has no energy in the receiver's band");
    d_core = reach(0.05f * energy());
}

pulse_template::span pulse_template::reach(float negligible) const
{
    const auto begin = std::upper_bound(d_before.begin(), d_before.end(), negligible);
    const auto end = std::lower_bound(d_after.begin(), d_after.end(), negligible, std::greater{});
    return {int(begin - d_before.begin()) - 1, int(end - d_after.begin())};
}

// Cubic Lagrange interpolation between the rows. Its error is over 100 dB below the pulse.
void pulse_template::render(double delay, gr_complex* samples, gr_complex* slope) const
{
    const int row = std::clamp(int(delay * phases), 0, phases - 1);
    const float x = float(delay * phases - row);
    const gr_complex* rows = &d_table[size_t(row) * d_length];
    const float values[] = {-x * (x - 1) * (x - 2) * (1.f / 6), (x + 1) * (x - 1) * (x - 2) / 2,
                            -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) * (1.f / 6)};
    blend(rows, d_length, values, samples);
    if (!slope)
        return;
    constexpr float sixth = phases / 6.f, half = phases / 2.f;
    const float slopes[] = {-(3 * x * x - 6 * x + 2) * sixth, (3 * x * x - 4 * x - 1) * half,
                            -(3 * x * x - 2 * x - 2) * half, (3 * x * x - 1) * sixth};
    blend(rows, d_length, slopes, slope);
}

} // namespace gr::radcom
