// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/told_radar.h"

#include "dsp/vector_math.h"

namespace gr::radcom
{
namespace
{

//! A pulse must explain this many times the mean power of the other samples around it.
constexpr float detection_ratio = 12;
//! Those other samples reach this far on each side of the pulse's core.
constexpr int surroundings = pulse_renderer::spread;

std::shared_ptr<const pulse_model> model_of(const pulse_shape& shape, double offset)
{
    return std::make_shared<pulse_model>(
        pulse_model{std::make_shared<pulse_template>(shape, offset), 0, true, true});
}

int block_for(int overlap)
{
    int size = 1024;
    while (size < overlap + std::min(3 * overlap, 4096))
        size *= 2;
    return size;
}

} // namespace

told_radar::told_radar(const pulse_shape& shape, double offset)
    : d_shape(shape), d_nominal_offset(offset), d_carrier(offset), d_model(model_of(shape, offset)),
      d_margin(d_model->shape->length() - surroundings), d_overlap(3 * d_margin + 2 * surroundings),
      d_block(block_for(d_overlap)), d_forward(d_block), d_reverse(d_block)
{
    require(std::abs(offset) + max_carrier_error <= shape.max_offset,
            "the carrier offset is beyond what the pulse was sampled for");
    tune();
}

void told_radar::tune()
{
    const pulse_template& shape = *d_model->shape;
    gr_complex* samples = d_forward.get_inbuf();
    for (int phase = 0; phase < 2; ++phase) {
        std::fill_n(samples, d_block, 0);
        shape.render(0.5 * phase, samples);
        const float energy = inner(samples, samples, shape.length()).real();
        const float scale = 1 / (d_block * std::sqrt(energy + 1e-6f * shape.energy()));
        d_forward.execute();
        d_filters[phase].resize(d_block);
        for (int k = 0; k < d_block; ++k)
            d_filters[phase][k] = std::conj(d_forward.get_outbuf()[k]) * scale;
    }
}

sample_range told_radar::needs(sample_range firsts) const
{
    return {firsts.begin - d_margin, firsts.end + d_overlap - d_margin};
}

std::vector<pulse_estimate> told_radar::search(const stretch& seen, sample_range firsts)
{
    std::vector<pulse_estimate> found;
    for (; firsts.size() > 0; firsts.begin += d_block - d_overlap) {
        const int count = std::min(firsts.size(), d_block - d_overlap);
        match(seen.at(firsts.begin - d_margin), count + d_overlap);
        pick_peaks(firsts.begin - d_margin, count, found);
    }
    return found;
}

// The matched filter at two delays a sample.
void told_radar::match(const gr_complex* samples, int count)
{
    gr_complex* block = d_forward.get_inbuf();
    std::fill(std::copy_n(samples, count, block), block + d_block, 0);
    d_energy.resize(d_block + 1);
    double total = 0;
    for (int n = 0; n < d_block; ++n)
        d_energy[n + 1] = total += power(block[n]);

    d_forward.execute();
    for (int phase = 0; phase < 2; ++phase) {
        multiply(d_forward.get_outbuf(), d_filters[phase].data(), d_block, d_reverse.get_inbuf());
        d_reverse.execute();
        d_matched[phase].resize(d_block);
        powers(d_reverse.get_outbuf(), d_block, d_matched[phase].data());
    }
}

// The test compares a pulse with its own surroundings. It therefore needs no noise level, and
// does not fire on the edge of a burst.
void told_radar::pick_peaks(int64_t origin, int count, std::vector<pulse_estimate>& found) const
{
    const pulse_template::span core = d_model->shape->core();
    const int from = core.begin - surroundings, to = core.end + surroundings;
    const float detection_share = detection_ratio / (to - from - 1 + detection_ratio);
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

    for (int n = d_margin; n < d_margin + count; ++n) {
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
        pulse_estimate start{origin + n + pulse_renderer::spread};
        start.shift(0.5 * half + 0.25 * (after - before) / (2.00001f * peak - before - after));
        found.push_back(start);
        n += apart;
    }
}

// A mean of the pulses' carriers, each weighted by how well it was measured.
void told_radar::follow_carrier(const pulse_fitter::result& fit)
{
    constexpr double forgetting = 0.998;
    if (!(fit.information > 0) || !std::isfinite(fit.information))
        return;
    const double error = d_model->shape->offset() + fit.pulse.frequency - d_carrier;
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

void told_radar::retune()
{
    const double error = d_carrier - d_model->shape->offset();
    if (error * error * d_carrier_information > 6) {
        d_model = model_of(d_shape, d_carrier);
        tune();
    }
}

} // namespace gr::radcom
