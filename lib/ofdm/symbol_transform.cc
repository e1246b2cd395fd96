// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/symbol_transform.h"

#include "dsp/vector_math.h"

namespace gr::radcom
{

symbol_transform::symbol_transform(const numerology& sizes)
    : d_sizes(sizes), d_forward(sizes.subcarriers()), d_reverse(sizes.subcarriers())
{
}

gr_complex* symbol_transform::to_bins(const split_vector& slots)
{
    const int size = d_sizes.subcarriers(), half = d_sizes.occupied() / 2;
    gr_complex* bins = d_reverse.get_inbuf();
    for (int slot = 0; slot < half; ++slot)
        bins[size - half + slot] = slots[slot];
    for (int slot = half; slot <= 2 * half; ++slot)
        bins[slot - half] = slots[slot];
    std::fill(bins + half + 1, bins + size - half, 0);
    return bins;
}

const gr_complex* symbol_transform::synthesise(const split_vector& slots)
{
    to_bins(slots);
    d_reverse.execute();
    return d_reverse.get_outbuf();
}

const gr_complex* symbol_transform::synthesise_channel(const split_vector& slots)
{
    const int size = d_sizes.subcarriers(), half = d_sizes.occupied() / 2, steps = size - 2 * half;
    gr_complex* bins = to_bins(slots);
    bins[0] = 0.5f * (bins[1] + bins[size - 1]);
    for (int n = 1; n < steps; ++n)
        bins[half + n] = bins[half] + (bins[size - half] - bins[half]) * (float(n) / steps);
    d_reverse.execute();
    return d_reverse.get_outbuf();
}

void symbol_transform::aim(const frame_timing& timing)
{
    d_timing = timing;
    const int size = d_sizes.subcarriers();
    d_mixer.assign(size, 1);
    rotate(d_mixer.data(), size, 1 / std::sqrt(size), -timing.frequency);
}

sample_range symbol_transform::symbols_in(sample_range samples, int count) const
{
    samples = samples & sample_range{window(0).begin, window(count - 1).end};
    if (samples.size() == 0)
        return {0, 0};
    const int length = d_sizes.symbol_length();
    return {int(samples.begin - d_timing.window + d_sizes.prefix()) / length,
            int(samples.end - 1 - d_timing.window) / length + 1};
}

// The window is turned round by `lead` samples, which puts the echoes either side of delay 0.
void symbol_transform::forward(int symbol,
                               const gr_complex* samples,
                               sample_range where,
                               split_vector& out)
{
    const int size = d_sizes.subcarriers(), lead = d_timing.lead;
    const sample_range part = where & window(symbol);
    gr_complex* in = d_forward.get_inbuf();
    if (part.size() < size)
        std::fill_n(in, size, 0);
    const int64_t origin = window(symbol).begin;
    const auto mix = [&](sample_range piece, int turn) {
        if (piece.size() > 0)
            multiply(samples + (piece.begin - where.begin), &d_mixer[piece.begin - origin],
                     piece.size(), in + (piece.begin - origin + turn));
    };
    mix(part & sample_range{origin, origin + lead}, size - lead);
    mix(part & sample_range{origin + lead, origin + size}, -lead);
    d_forward.execute();

    const int half = d_sizes.occupied() / 2;
    split(d_forward.get_outbuf() + size - half, half, out, 0);
    split(d_forward.get_outbuf(), half + 1, out, half);
}

void symbol_transform::back(const split_vector& slots, gr_complex* out)
{
    const int size = d_sizes.subcarriers();
    const gr_complex* turned = synthesise(slots);
    std::rotate_copy(turned, turned + size - d_timing.lead, turned + size, out);
    for (int n = 0; n < size; ++n)
        out[n] *= std::conj(d_mixer[n]);
}

} // namespace gr::radcom
