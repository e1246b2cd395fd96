// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/frame_format.h"

namespace gr::radcom::single_carrier
{
namespace
{

constexpr double pi = two_pi / 2;

double sinc(double x) { return std::abs(x) < 1e-9 ? 1 : std::sin(pi * x) / (pi * x); }

} // namespace

frame_format::frame_format(const single_carrier_config& config)
    : d_points(config.points), d_rolloff(config.rolloff), d_pilot_spacing(config.pilot_spacing)
{
    require(d_points.bits() >= 1 && d_points.bits() <= 8 && d_points.min_distance() > 0,
            "a link needs 2, 4, 8, ... or 256 distinct points");
    require(d_rolloff >= 0.2 && d_rolloff <= 0.8, "rolloff must be from 0.2 to 0.8");
    require(d_pilot_spacing >= 2 && d_pilot_spacing <= 64, "pilot_spacing must be 2 to 64");
    for (size_t n = 0; n < d_twists.size(); ++n)
        d_twists[n] = gr_complex(phasor(double(n) / d_twists.size()));
}

// A root-raised cosine, in a form with no poles. Its outer half is tapered, which flattens the
// passband: ripple there would turn a strong chirp's amplitude into noise.
double frame_format::pulse(double time) const
{
    const double t = time / samples_per_symbol, b = d_rolloff;
    const double shape = (1 - b) * sinc((1 - b) * t) +
                         b * std::cos(pi * (t + 0.25)) * sinc(b * t + 0.25) +
                         b * std::cos(pi * (t - 0.25)) * sinc(b * t - 0.25);
    const double edge = std::clamp(2 * std::abs(time) / reach - 1, 0.0, 1.0);
    return shape * (1 + std::cos(pi * edge)) / 2 / std::sqrt(samples_per_symbol);
}

std::vector<gr_complex> frame_format::encode(const uint8_t* payload, frame_header header) const
{
    const std::vector<int32_t> labels =
        to_labels(payload, header, d_points.bits(), payload_slots(header.bytes));
    const uint64_t word = header.word(version);
    std::vector<gr_complex> frame(symbols(header_slots + int(labels.size())));
    for (int n = 0, slot = 0; n < int(frame.size()); ++n) {
        frame[n] = twist(n);
        if (is_known(n))
            continue;
        if (slot < header_slots)
            frame[n] *=
                word >> (frame_header::bits - 1 - slot % frame_header::bits) & 1 ? 1.f : -1.f;
        else
            frame[n] *= d_points[labels[slot - header_slots]];
        ++slot;
    }
    return frame;
}

std::optional<frame_header> frame_format::decode_header(const float* soft)
{
    float totals[frame_header::bits] = {};
    for (int slot = 0; slot < header_slots; ++slot)
        totals[slot % frame_header::bits] += soft[slot];
    return frame_header::read(totals, version);
}

} // namespace gr::radcom::single_carrier
