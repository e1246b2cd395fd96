// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/pulse_schedule.h"

#include "radar/pulse_renderer.h"

namespace gr::radcom
{
namespace
{

bool is_duration(double samples) { return samples >= 0 && samples < 1e15; }

} // namespace

pulse_schedule::instant pulse_schedule::instant::operator+(double samples) const
{
    // The nudge keeps a time that is whole but for rounding from landing a sample early.
    const double total = fraction + samples, carry = std::floor(total + 1e-7);
    return {whole + int64_t(carry), total - carry};
}

void pulse_schedule::validate(const pulse_train& train)
{
    require(!train.shapes.empty() && !train.intervals.empty(),
            "a pulse train needs a shape and an interval");
    require(train.sample_rate > 0, "sample_rate must be positive");
    require(is_duration(train.start) && is_duration(train.jitter) &&
                is_duration(train.burst_period) && is_duration(train.scan_period),
            "a pulse train's times must be from 0 to 1e15 samples");
    for (const double interval : train.intervals)
        require(is_duration(interval) && interval >= 1 + 2 * train.jitter,
                "pulses must be at least one sample apart");
    require(train.pulses_per_burst >= 0 && train.pulses_per_hop >= 1,
            "pulses_per_burst must not be negative, and pulses_per_hop must be positive");
    require(train.scan_period == 0 || train.beamwidth > 0, "beamwidth must be positive");
    for (const pulse_shape& shape : train.shapes) {
        pulse_renderer::validate(shape);
        for (const double hop : train.hops.empty() ? std::vector{0.0} : train.hops)
            require(std::abs(train.offset + hop) <= shape.max_offset,
                    "the carrier offset is beyond what the pulse was sampled for");
    }
}

pulse_schedule::pulse_schedule(pulse_train train) { set_train(std::move(train), INT64_MIN); }

void pulse_schedule::set_train(pulse_train train, int64_t earliest)
{
    validate(train);
    d_train = std::move(train);
    plan(earliest);
}

void pulse_schedule::advance()
{
    if (d_opens_burst)
        d_burst_start = d_due, d_in_burst = 0;
    d_last = d_due;
    ++d_index, ++d_in_burst;
    plan(INT64_MIN);
}

void pulse_schedule::plan(int64_t earliest)
{
    const pulse_train& train = d_train;
    const bool burst_over = train.pulses_per_burst > 0 && d_in_burst >= train.pulses_per_burst;
    d_opens_burst = d_index == 0 || burst_over;
    d_ended = burst_over && train.burst_period == 0;
    if (d_index == 0)
        d_due = instant{} + train.start;
    else if (burst_over)
        d_due = d_burst_start + train.burst_period;
    else
        d_due = d_last + train.intervals[(d_in_burst - 1) % train.intervals.size()];
    // Jitter never moves a pulse to before the stream's start, or into samples already sent.
    earliest = std::max(earliest, d_index ? d_last.whole + 1 : 0);
    if (d_due.whole < earliest)
        d_due = {earliest, 0};
    instant start = d_due + train.jitter * (2 * random_fraction(train.seed, 2 * d_index) - 1);
    if (start.whole < earliest)
        start = {earliest, 0};

    const int64_t in_burst = d_opens_burst ? 0 : d_in_burst;
    const int shape = int(in_burst % train.shapes.size());
    double offset = train.offset;
    if (!train.hops.empty())
        offset += train.hops[d_index / train.pulses_per_hop % train.hops.size()];
    const double turns =
        train.random_phase ? random_fraction(train.seed, 2 * d_index + 1) : offset * start.value();
    d_next = {d_index,
              start.whole,
              std::max(start.fraction, 0.0),
              shape,
              train.shapes[shape].width,
              offset,
              antenna_gain(start.value()) * phasor(turns)};
}

// The one-way field pattern of a uniform aperture, which is at half power 0.443 lobes off axis.
double pulse_schedule::antenna_gain(double time) const
{
    if (d_train.scan_period == 0)
        return 1;
    const double turns = std::remainder((time - d_train.scan_peak) / d_train.scan_period, 1.0);
    const double angle = two_pi * 0.442946 * turns / d_train.beamwidth;
    return std::max(angle == 0 ? 1 : std::abs(std::sin(angle) / angle), d_train.sidelobe_floor);
}

} // namespace gr::radcom
