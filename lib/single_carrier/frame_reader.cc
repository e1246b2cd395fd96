// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/frame_reader.h"

#include "single_carrier/symbol_decoder.h"

namespace gr::radcom::single_carrier
{
namespace
{

constexpr int run_symbols = 256;
constexpr auto quiet = radar_estimator::quiet, ring = radar_estimator::ring;
//! A frame with more noise than this is taken for a chance likeness.
constexpr float most_noise = 4;

} // namespace

void frame_reader::start(const sighting& found, reading_options options)
{
    d_tracker.start(found);
    d_options = options;
    d_header.reset();
    d_frame = {};
    d_labels.clear();
    d_sums = {};
}

frame_reader::progress frame_reader::read(const sample_history& stream, int64_t stream_end)
{
    for (int end; (end = next_run_end()) > d_tracker.done();) {
        const bool is_preamble = d_tracker.done() == 0;
        if (d_tracker.time_of(end - 1) > double(stream_end))
            return progress::failed;
        if (d_tracker.samples_needed(end) > stream.end())
            return progress::waiting;
        using points = std::vector<gr_complex>;
        if (!d_tracker.track(stream, end,
                             d_header      ? d_format.points().points()
                             : is_preamble ? points{1.f}
                                           : points{-1.f, 1.f}))
            return progress::failed;
        measure();
        if (d_header)
            read_payload();
        else if (!is_preamble && !read_header())
            return progress::failed;
    }
    finish();
    return progress::whole;
}

// The payload is cut into runs of equal length, so that none is too short to learn from.
int frame_reader::next_run_end() const
{
    const int done = d_tracker.done();
    if (!d_header)
        return done == 0 ? frame_format::preamble_symbols
                         : d_format.symbols(frame_format::header_slots);
    const int left =
        d_format.symbols(frame_format::header_slots + d_format.payload_slots(d_header->bytes)) -
        done;
    return done + left / std::max((left + run_symbols - 1) / run_symbols, 1);
}

void frame_reader::measure()
{
    const symbol_run& run = d_tracker.run();
    const radar_levels& levels = d_tracker.radar().levels();
    d_data.clear(), d_places.clear();
    d_sums.noise += levels.noise * run.count;
    for (int n = 0; n < run.count; ++n) {
        const auto& chances = d_tracker.radar().states(n);
        d_sums.covered += 1 - chances[quiet];
        d_sums.on_ring += chances[ring];
        d_sums.radar += chances[ring] * levels.amplitude * levels.amplitude;
        if (run.is_known[n] == 0)
            d_data.push_back(run.y[n]), d_places.push_back(n);
    }
}

bool frame_reader::read_header()
{
    d_header = frame_format::decode_header(soft_bits(single_carrier_method::ml).data());
    d_frame.start = std::llround(d_tracker.time_of(0)) - frame_format::reach;
    return d_header && d_tracker.radar().levels().noise < most_noise;
}

void frame_reader::read_payload()
{
    const radar_levels& levels = d_tracker.radar().levels();
    const alphabet& points = d_format.points();
    const int count = int(d_data.size());
    const bool use_radar = levels.amplitude > 0 && d_options.method != single_carrier_method::tin;
    std::vector<int32_t> nearest(count), under_radar(count);
    symbol_decoder({points.points()}, single_carrier_method::tin)
        .decode(d_data.data(), count, nearest.data());
    if (use_radar)
        symbol_decoder({points.points(), levels.amplitude, levels.spread}, d_options.method)
            .decode(d_data.data(), count, under_radar.data());

    for (int n = 0; n < count; ++n) {
        const bool covered = use_radar && d_tracker.radar().states(d_places[n])[ring] > 0.5f;
        d_labels.push_back(covered ? under_radar[n] : nearest[n]);
        if (!d_options.symbols)
            continue;
        const gr_complex rest = d_data[n] - points[d_labels.back()];
        const float share = covered ? levels.amplitude / std::sqrt(power(rest) + 1e-20f) : 0;
        d_frame.symbols.push_back(d_data[n] - share * rest);
        d_frame.raw_symbols.push_back(d_data[n]);
    }
    if (d_options.soft_bits) {
        const std::vector<float> llr = soft_bits(d_options.method);
        d_frame.soft_bits.insert(d_frame.soft_bits.end(), llr.begin(), llr.end());
    }
}

std::vector<float> frame_reader::soft_bits(single_carrier_method method) const
{
    const radar_levels& levels = d_tracker.radar().levels();
    const std::vector<gr_complex>& points = d_tracker.run().points;
    symbol_decoder decoders[] = {{{points, 0, levels.noise}, method},
                                 {{points, levels.amplitude, levels.spread}, method},
                                 symbol_decoder::heavy_tailed(points, levels.noise)};
    const int bits = decoders[0].bits(), count = int(d_data.size());
    std::vector<float> llr(count * bits), ones(llr.size(), 1e-13f), zeros(ones);
    for (int state = 0; state < 3; ++state) {
        if (state == ring && levels.amplitude == 0)
            continue;
        decoders[state].soft_bits(d_data.data(), count, llr.data());
        for (int at = 0; at < count * bits; ++at) {
            const float odds = std::exp(llr[at]);
            const float zero = d_tracker.radar().states(d_places[at / bits])[state] / (1 + odds);
            zeros[at] += zero, ones[at] += zero * odds;
        }
    }
    for (int at = 0; at < count * bits; ++at)
        llr[at] = std::log(ones[at] / zeros[at]);
    return llr;
}

void frame_reader::finish()
{
    const int bits = d_format.points().bits(), symbols = d_tracker.done();
    d_frame.payload = from_labels(d_labels.data(), *d_header, bits);
    d_frame.counter = d_header->counter;
    d_frame.frequency = d_tracker.frequency();
    // The matched filter keeps the noise of half the band.
    const double noise = frame_format::samples_per_symbol * d_sums.noise / symbols;
    d_frame.snr_db = -10 * std::log10(noise);
    d_frame.inr_db =
        d_sums.on_ring < 3 ? -INFINITY : 10 * std::log10(d_sums.radar / d_sums.on_ring / noise);
    d_frame.radar_share = std::clamp(d_sums.covered / symbols, 0.0, 1.0);

    if (d_options.soft_bits)
        unwhiten(d_frame.soft_bits, *d_header);
}

} // namespace gr::radcom::single_carrier
