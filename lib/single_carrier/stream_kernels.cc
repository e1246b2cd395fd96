// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/stream_kernels.h"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "single_carrier/stream_kernels.cc"
#include <hwy/foreach_target.h>

#include "dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

void filter_to_phasors(
    const gr_complex* in, int count, const std::vector<float>& taps, split_vector& out, int at)
{
    gr_complex filtered[lane_count];
    for (int n = 0; n < count; n += lane_count) {
        // Real taps treat both parts alike, so these can stay interleaved.
        const auto* parts = reinterpret_cast<const float*>(in + n);
        floats first = splat(0), second = first;
        for (const float tap : taps) {
            first = hn::MulAdd(splat(tap), load(parts), first);
            second = hn::MulAdd(splat(tap), load(parts + lane_count), second);
            parts += 2;
        }
        store(first, reinterpret_cast<float*>(filtered));
        store(second, reinterpret_cast<float*>(filtered) + lane_count);
        const complexes z = load(filtered);
        store((splat(1) / hn::Sqrt(norm(z) + splat(1e-30f))) * z, out, at + n);
    }
}

void subtract_circle(gr_complex* samples, int count, gr_complex centre)
{
    floats total = splat(0);
    for (int n = 0; n < count; n += lane_count)
        total += hn::Sqrt(norm(load(samples + n) - splat_complex(centre)));
    const floats radius = splat(sum(total) / float(count));
    for (int n = 0; n < count; n += lane_count) {
        const complexes z = load(samples + n) - splat_complex(centre);
        const floats length = hn::Sqrt(norm(z) + splat(1e-30f));
        store(((length - radius) / length) * z, samples + n);
    }
}

// The pieces' energy, and their agreement on the turn from one piece to the next.
void preamble_likeness(
    const split_vector& phasors, int at, int count, const gr_complex* preamble, float* out)
{
    for (int n = 0; n < count; n += lane_count) {
        floats energy = splat(0);
        complexes last = splat_complex(0), turn = last;
        for (int k = 0; k < preamble_pieces * preamble_piece_symbols;) {
            complexes by_real = splat_complex(0), by_imag = by_real;
            for (int step = 0; step < preamble_piece_symbols; ++step, ++k) {
                const complexes z = load(phasors, at + n + 2 * k), p = splat_complex(preamble[k]);
                by_real = {hn::MulAdd(p.re, z.re, by_real.re), hn::MulAdd(p.re, z.im, by_real.im)};
                by_imag = {hn::MulAdd(p.im, z.re, by_imag.re), hn::MulAdd(p.im, z.im, by_imag.im)};
            }
            const complexes piece{by_real.re + by_imag.im, by_real.im - by_imag.re};
            energy += norm(piece);
            turn = turn + conj_times(last, piece);
            last = piece;
        }
        store(hn::MulAdd(splat(2), hn::Sqrt(norm(turn)), energy) *
                  splat(1.f / (preamble_pieces * preamble_piece_symbols)),
              out + n);
    }
}

void resample(const filter_bank& bank,
              const gr_complex* in,
              double first,
              double step,
              double last,
              int count,
              gr_complex* out)
{
    const int size = 2 * bank.taps;
    for (int n = 0; n < count; ++n) {
        // The order of the arguments sends NaN to 0.
        const int fine =
            int(std::min(last, std::max(0.0, first + n * step)) * filter_bank::fractions + 0.5);
        const float* taps = &bank.doubled[fine % filter_bank::fractions * size];
        const auto* parts = reinterpret_cast<const float*>(in + fine / filter_bank::fractions);
        floats front = splat(0), back = front;
        for (int at = 0; at < size; at += 2 * lane_count) {
            front = hn::MulAdd(load(taps + at), load(parts + at), front);
            back = hn::MulAdd(load(taps + at + lane_count), load(parts + at + lane_count), back);
        }
        if constexpr (lane_count == 1) {
            out[n] = {hn::GetLane(front), hn::GetLane(back)};
        } else {
            gr_complex pairs[(lane_count + 1) / 2];
            store(front + back, reinterpret_cast<float*>(pairs));
            out[n] = std::accumulate(pairs + 1, std::end(pairs), pairs[0]);
        }
    }
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(filter_to_phasors);
HWY_EXPORT(subtract_circle);
HWY_EXPORT(preamble_likeness);
HWY_EXPORT(resample);

void filter_to_phasors(
    const gr_complex* in, int count, const std::vector<float>& taps, split_vector& out, int at)
{
    HWY_DYNAMIC_DISPATCH(filter_to_phasors)(in, count, taps, out, at);
}

void subtract_circle(gr_complex* samples, int count, gr_complex centre)
{
    HWY_DYNAMIC_DISPATCH(subtract_circle)(samples, count, centre);
}

void preamble_likeness(
    const split_vector& phasors, int at, int count, const gr_complex* preamble, float* out)
{
    HWY_DYNAMIC_DISPATCH(preamble_likeness)(phasors, at, count, preamble, out);
}

void resample(const filter_bank& bank,
              const gr_complex* in,
              double first,
              double step,
              double last,
              int count,
              gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(resample)(bank, in, first, step, last, count, out);
}

} // namespace gr::radcom
#endif
