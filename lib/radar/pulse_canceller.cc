// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/pulse_canceller.h"

#include "dsp/vector_math.h"

#include <volk/volk.h>

namespace gr::radcom
{
namespace
{

//! A pulse must explain this many times the mean power of the other samples around it.
constexpr float detection_ratio = 12;
//! Only pulses this clear steer the carrier, so that false alarms do not.
constexpr float tracking_ratio = 30;
//! Those other samples reach this far on each side of the pulse's core.
constexpr int surroundings = pulse_renderer::spread;

} // namespace

pulse_canceller::pulse_canceller(int lead_in)
    : d_raw(lead_in + 3 * pulse_template::max_length), d_cleaned(d_raw)
{
}

void pulse_canceller::set_pulse(const pulse_shape& shape, double offset)
{
    if (shape.samples.empty()) {
        use(nullptr);
    } else {
        require(std::abs(offset) + max_carrier_error <= shape.max_offset,
                "the carrier offset is beyond what the pulse was sampled for");
        use(std::make_shared<pulse_template>(shape, offset));
    }
    d_shape = shape;
    d_nominal_offset = d_carrier = offset;
    d_carrier_information = d_surprises = 0;
}

void pulse_canceller::restart(std::shared_ptr<const pulse_template> shape, int64_t position)
{
    d_shape = {};
    d_carrier_information = 0;
    use(std::move(shape));
    const int length = d_template ? d_template->length() : 0;
    d_position = std::min(d_position, std::max<int64_t>(position, 0) - length);
    const int64_t from = d_position - d_margin;
    std::copy(d_raw.at(from), d_raw.at(d_raw.end()), d_cleaned.at(from));
    d_pulses.clear();
}

void pulse_canceller::use(std::shared_ptr<const pulse_template> shape)
{
    d_template = std::move(shape);
    d_hop = d_block = 1024, d_margin = 0;
    if (!d_template)
        return;
    d_margin = d_template->length() - surroundings;
    const int overlap = 2 * d_margin + d_template->length() + surroundings;
    while (d_block < 4 * overlap)
        d_block *= 2;
    d_hop = d_block - overlap;
    if (!d_forward || d_forward->inbuf_length() != d_block) {
        d_forward = std::make_unique<fft::fft_complex_fwd>(d_block);
        d_reverse = std::make_unique<fft::fft_complex_rev>(d_block);
    }

    gr_complex* samples = d_forward->get_inbuf();
    for (int phase = 0; phase < 2; ++phase) {
        std::fill_n(samples, d_block, 0);
        d_template->render(0.5 * phase, samples);
        const float energy = inner(samples, samples, d_template->length()).real();
        const float scale = 1 / (d_block * std::sqrt(energy + 1e-6f * d_template->energy()));
        d_forward->execute();
        d_filters[phase].resize(d_block);
        for (int k = 0; k < d_block; ++k)
            d_filters[phase][k] = std::conj(d_forward->get_outbuf()[k]) * scale;
    }
}

void pulse_canceller::push(const gr_complex* samples, int count)
{
    d_raw.append_finite(samples, count, dc());
    d_cleaned.append(d_raw.at(d_cleaned.end()), count);
}

int pulse_canceller::wanted() const
{
    return int(std::max<int64_t>(d_position - d_margin + d_block - d_raw.end(), 0));
}

void pulse_canceller::step()
{
    // After restart() the same samples come again.
    const bool fresh = d_position + d_hop > d_averaged;
    if (fresh)
        d_dc.check(d_cleaned.at(d_position), d_hop);
    if (d_template) {
        match();
        cancel_peaks();
        retune();
    }
    if (fresh)
        d_dc.update(d_cleaned.at(d_position), d_hop);
    d_position += d_hop;
    d_averaged = std::max(d_averaged, d_position);
}

void pulse_canceller::forget_before(int64_t position)
{
    position = std::min(position, d_position) - 3 * pulse_template::max_length;
    d_raw.forget_before(position);
    d_cleaned.forget_before(position);
    while (!d_pulses.empty() && d_pulses.front().first() < position + pulse_template::max_length)
        d_pulses.pop_front();
}

// The matched filter at two delays a sample, by overlap and save.
void pulse_canceller::match()
{
    const gr_complex* samples = d_cleaned.at(d_position - d_margin);
    gr_complex* block = d_forward->get_inbuf();
    recentre(samples, dc(), 1, d_block, block);
    d_energy.resize(d_block + 1);
    double total = 0;
    for (int n = 0; n < d_block; ++n)
        d_energy[n + 1] = total += power(block[n]);

    d_forward->execute();
    for (int phase = 0; phase < 2; ++phase) {
        volk_32fc_x2_multiply_32fc_u(d_reverse->get_inbuf(), d_forward->get_outbuf(),
                                     d_filters[phase].data(), d_block);
        d_reverse->execute();
        d_matched[phase].resize(d_block);
        volk_32fc_magnitude_squared_32f_u(d_matched[phase].data(), d_reverse->get_outbuf(),
                                          d_block);
    }
}

// The test compares a pulse with its own surroundings. It therefore needs no noise level, and
// does not fire on the edge of a burst.
void pulse_canceller::cancel_peaks()
{
    const pulse_template::span core = d_template->core();
    const int length = d_template->length();
    const int from = core.begin - surroundings, to = core.end + surroundings;
    const auto share = [&](float ratio) { return ratio / (to - from - 1 + ratio); };
    const float detection_share = share(detection_ratio);
    // Below this the FFT's rounding could pass for a pulse in a silent stretch.
    const double rounding = 1e-11 * d_energy[d_block];
    const auto matched = [&](int n) { return std::max(d_matched[0][n], d_matched[1][n]); };
    // Most of the stream is ruled out a few samples at a time.
    constexpr int stride = 4;
    const auto quiet = [&](int n) {
        const float peak = std::max(std::max(matched(n), matched(n + 1)),
                                    std::max(matched(n + 2), matched(n + 3)));
        return peak <= detection_share * (d_energy[n + to] - d_energy[n + from + stride - 1]);
    };
    const int apart = std::min(core.size(), d_margin);
    gr_complex* block = d_forward->get_inbuf();

    for (int n = d_margin; n < d_margin + d_hop; ++n) {
        if (n % stride == 0 && quiet(n)) {
            n += stride - 1;
            continue;
        }
        const double around = d_energy[n + to] - d_energy[n + from] + rounding;
        const float peak = matched(n);
        if (!(peak > detection_share * around) || matched(n + 1) > peak)
            continue;
        bool highest = true;
        for (int other = n - apart; other <= n + apart && highest; ++other)
            highest = matched(other) <= peak;
        if (!highest)
            continue;

        // Half-sample neighbours, for a parabola through the peak.
        const bool half = d_matched[1][n] > d_matched[0][n];
        const float before = half ? d_matched[0][n] : d_matched[1][n - 1];
        const float after = half ? d_matched[0][n + 1] : d_matched[1][n];
        pulse_estimate start{d_position - d_margin + n + pulse_renderer::spread};
        start.shift(0.5 * half + 0.25 * (after - before) / (2.00001f * peak - before - after));

        const int64_t origin = d_position - d_margin;
        const bool clear = follows_carrier() && peak > share(tracking_ratio) * around;
        const auto fit = d_fitter.fit(*d_template, block + (start.first() - origin), start, clear);
        for (gr_complex* out :
             {d_cleaned.at(fit.pulse.first()), block + (fit.pulse.first() - origin)})
            subtract_scaled(d_fitter.fitted().data(), fit.pulse.gain, length, out);
        d_pulses.push_back(fit.pulse);
        if (clear)
            follow_carrier(fit);
        n += apart;
    }
}

// A mean of the pulses' carriers, each weighted by how well it was measured.
void pulse_canceller::follow_carrier(const pulse_fitter::result& fit)
{
    constexpr double forgetting = 0.998;
    if (!(fit.information > 0) || !std::isfinite(fit.information))
        return;
    const double error = d_template->offset() + fit.frequency - d_carrier;
    const double variance = 1 / fit.information + 1 / (d_carrier_information + 1e-9);
    if (error * error > 36 * variance) {
        // One surprise is an outlier. Three in a row are a radar that has moved.
        if (++d_surprises < 3)
            return;
        d_carrier_information = 0;
    }
    d_surprises = 0;
    d_carrier_information = forgetting * d_carrier_information + fit.information;
    d_carrier =
        std::clamp(d_carrier + error * fit.information / d_carrier_information,
                   d_nominal_offset - max_carrier_error, d_nominal_offset + max_carrier_error);
}

// The template moves only when the evidence says that it is off.
void pulse_canceller::retune()
{
    const double error = d_carrier - d_template->offset();
    if (error * error * d_carrier_information > 6)
        use(std::make_shared<pulse_template>(d_shape, d_carrier));
}

} // namespace gr::radcom
