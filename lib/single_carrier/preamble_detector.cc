// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/preamble_detector.h"

#include "single_carrier/stream_kernels.h"
#include "single_carrier/first_fit.h"

namespace gr::radcom::single_carrier
{
namespace
{

constexpr int symbols = frame_format::preamble_symbols, rate = frame_format::samples_per_symbol;
static_assert(symbols == preamble_pieces * preamble_piece_symbols && rate == 2);

//! Phasors that are kept from one block for the next.
constexpr int kept = rate * symbols + simd_group;
//! A short matched filter is enough here, and spreads a pulse less.
constexpr int filter_reach = 3;
//! One circle is fitted to this many samples.
constexpr int arc = 32;

constexpr int bins = 4 * symbols;
//! Carrier offsets are searched to this many bins, which is 3% of the sample rate.
constexpr int max_bin = 31;
//! Noise passes the first test about 1 time in 200, and both about 1 time in a million.
constexpr float likeness_needed = 2.6f, score_needed = 15;
//! Of sightings that lie this close, the best one stands for all.
constexpr double same_frame = 24;

//! Where a parabola through three evenly spaced values peaks, from the middle one.
double vertex(double before, double middle, double after)
{
    const double bend = 2 * middle - before - after;
    return bend > 0 ? std::clamp((after - before) / (2 * bend), -1.0, 1.0) : 0;
}

} // namespace

preamble_detector::preamble_detector(const frame_format& format)
    : d_spectrum(bins), d_origin(-block - kept - filter_reach)
{
    for (int n = 0; n < symbols; ++n)
        d_preamble.push_back(format.twist(n));
    for (int n = -filter_reach; n <= filter_reach; ++n)
        d_taps.push_back(float(format.pulse(n)));
    for (view& each : d_views) {
        each.samples.resize(2 * filter_reach + block);
        each.phasors.resize(kept + block);
    }
    std::fill_n(d_spectrum.get_inbuf(), bins, 0);
}

int64_t preamble_detector::horizon() const
{
    return (d_best ? int64_t(d_best->time) : d_origin + block) - 2;
}

void preamble_detector::scan(const gr_complex* samples, std::deque<sighting>& found)
{
    d_dc.check(samples, block);
    d_dc.update(samples, block);
    d_origin += block;

    float likeness[2][block];
    for (int which = 0; which < 2; ++which) {
        view& seen = d_views[which];
        std::copy_n(&seen.samples[block], 2 * filter_reach, seen.samples.data());
        std::copy_n(&seen.phasors.re[block], kept, seen.phasors.re.data());
        std::copy_n(&seen.phasors.im[block], kept, seen.phasors.im.data());
        gr_complex* fresh = &seen.samples[2 * filter_reach];
        recentre(samples, dc(), 1, block, fresh);
        for (int n = 0; which == 1 && n < block; n += arc)
            subtract_circle(fresh + n, arc, circle_shift(fresh + n, nullptr, arc));
        filter_to_phasors(seen.samples.data(), block, d_taps, seen.phasors, kept);
        preamble_likeness(seen.phasors, 1, block, d_preamble.data(), likeness[which]);
    }
    for (int n = 0; n < block; ++n)
        for (int which = 0; which < 2; ++which)
            if (likeness[which][n] > likeness_needed)
                examine(d_views[which], 1 + n, found);
    flush_before(double(d_origin + block), found);
}

void preamble_detector::flush_before(double time, std::deque<sighting>& found)
{
    if (d_best && d_best->time + same_frame < time) {
        found.push_back(*d_best);
        d_best.reset();
    }
}

void preamble_detector::examine(const view& seen, int at, std::deque<sighting>& found)
{
    strip(seen, at, d_spectrum.get_inbuf());
    d_spectrum.execute();
    const auto level = [this](int bin) {
        return power(d_spectrum.get_outbuf()[(bin + bins) % bins]);
    };
    int peak = 0;
    for (int bin = -max_bin; bin <= max_bin; ++bin)
        peak = level(bin) > level(peak) ? bin : peak;
    const float score = level(peak) / symbols;
    flush_before(double(d_origin + at), found);
    if (!(score > (d_best ? d_best->score : score_needed)))
        return;

    const double frequency = (peak + vertex(level(peak - 1), level(peak), level(peak + 1))) / bins;
    const double late =
        vertex(correlation(seen, at - 1, frequency), correlation(seen, at, frequency),
               correlation(seen, at + 1, frequency));
    d_best = {double(d_origin + at) + late, frequency / rate, dc(), score};
}

float preamble_detector::correlation(const view& seen, int at, double frequency)
{
    gr_complex stripped[symbols], total = 0;
    strip(seen, at, stripped);
    rotate(stripped, symbols, 1, -frequency);
    for (const gr_complex value : stripped)
        total += value;
    return std::abs(total);
}

void preamble_detector::strip(const view& seen, int at, gr_complex* out) const
{
    for (int n = 0; n < symbols; ++n)
        out[n] = seen.phasors[at + rate * n] * std::conj(d_preamble[n]);
}

} // namespace gr::radcom::single_carrier
