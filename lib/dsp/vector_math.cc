// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/vector_math.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/vector_math.cc"
#include <hwy/foreach_target.h>

#include "dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

gr_complex inner(const gr_complex* a, const gr_complex* b, int count)
{
    complexes totals = splat_complex(0);
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        totals = totals + conj_times(load(a + n), load(b + n));
    gr_complex total = sum(totals);
    for (; n < count; ++n)
        total += std::conj(a[n]) * b[n];
    return total;
}

void multiply(const gr_complex* a, const gr_complex* b, int count, gr_complex* out)
{
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        store(load(a + n) * load(b + n), out + n);
    for (; n < count; ++n)
        out[n] = a[n] * b[n];
}

void multiply_split(const split_vector& a, const split_vector& b, split_vector& out, int at)
{
    for (int n = 0, count = a.size(); n < count; n += lane_count)
        store(load(a, n) * load(b, n), out, at + n);
}

gr_complex inner_split(const split_vector& a, const split_vector& b)
{
    complexes totals = splat_complex(0);
    for (int n = 0, count = a.size(); n < count; n += lane_count)
        totals = totals + conj_times(load(a, n), load(b, n));
    return sum(totals);
}

void conjugate_times(const split_vector& a, const split_vector& b, split_vector& out)
{
    for (int n = 0, count = a.size(); n < count; n += lane_count)
        store(conj_times(load(a, n), load(b, n)), out, n);
}

void scale(const split_vector& values, gr_complex gain, split_vector& out)
{
    for (int n = 0, count = values.size(); n < count; n += lane_count)
        store(splat_complex(gain) * load(values, n), out, n);
}

void combine(const std::array<float, 3>& weights,
             const split_vector& a,
             const split_vector& b,
             const split_vector& c,
             split_vector& out)
{
    const floats first = splat(weights[0]), second = splat(weights[1]), third = splat(weights[2]);
    for (const auto part : {&split_vector::re, &split_vector::im}) {
        const float *x = (a.*part).data(), *y = (b.*part).data(), *z = (c.*part).data();
        float* to = (out.*part).data();
        for (int n = 0, count = a.size(); n < count; n += lane_count)
            store(hn::MulAdd(first, load(x + n),
                             hn::MulAdd(second, load(y + n), third * load(z + n))),
                  to + n);
    }
}

void subtract_scaled(const gr_complex* samples, gr_complex gain, int count, gr_complex* out)
{
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        store(minus_product(load(out + n), splat_complex(gain), load(samples + n)), out + n);
    for (; n < count; ++n)
        out[n] -= gain * samples[n];
}

void recentre(const gr_complex* samples, gr_complex offset, float scale, int count, gr_complex* out)
{
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        store(splat(scale) * (load(samples + n) - splat_complex(offset)), out + n);
    for (; n < count; ++n)
        out[n] = (samples[n] - offset) * scale;
}

void scale_each(const gr_complex* samples, const float* scales, int count, gr_complex* out)
{
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        store(load(scales + n) * load(samples + n), out + n);
    for (; n < count; ++n)
        out[n] = scales[n] * samples[n];
}

void reciprocals(const float* values, int count, float* out)
{
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        store(splat(1) / load(values + n), out + n);
    for (; n < count; ++n)
        out[n] = 1 / values[n];
}

void powers(const gr_complex* samples, int count, float* out)
{
    int n = 0;
    for (; n + lane_count <= count; n += lane_count)
        store(norm(load(samples + n)), out + n);
    for (; n < count; ++n)
        out[n] = power(samples[n]);
}

// The phase moves on in double precision, once a vector.
void rotate(gr_complex* samples, int count, gr_complexd gain, double frequency)
{
    const gr_complexd step = phasor(frequency);
    gr_complexd stride = 1;
    gr_complex turns[lane_count];
    for (gr_complex& turn : turns)
        turn = gr_complex(stride), stride *= step;
    const complexes across = load(turns);
    int n = 0;
    for (; n + lane_count <= count; n += lane_count, gain *= stride)
        store(load(samples + n) * (across * splat_complex(gr_complex(gain))), samples + n);
    for (; n < count; ++n, gain *= step)
        samples[n] *= gr_complex(gain);
}

void split(const gr_complex* samples, int count, split_vector& out, int at)
{
    if (count < lane_count) {
        for (int n = 0; n < count; ++n)
            out.set(at + n, samples[n]);
        return;
    }
    for (int n = 0; n < count - lane_count; n += lane_count)
        store(load(samples + n), out, at + n);
    store(load(samples + count - lane_count), out, at + count - lane_count);
}

void blend(const gr_complex* rows, int count, const float* weights, gr_complex* out)
{
    const auto* from = reinterpret_cast<const float*>(rows);
    const int size = 2 * count;
    const floats a = splat(weights[0]), b = splat(weights[1]);
    const floats c = splat(weights[2]), d = splat(weights[3]);
    for (int n = 0; n < size; n += lane_count)
        store(hn::MulAdd(a, load(from + n), b * load(from + size + n)) +
                  hn::MulAdd(c, load(from + 2 * size + n), d * load(from + 3 * size + n)),
              reinterpret_cast<float*>(out) + n);
}

// Selection by counting, which has few branches to mispredict. Each value that is still between
// the bounds gets its rank counted, and becomes a bound: about 2 ln(count) of them do.
float median(const float* values, int count)
{
    float low = -INFINITY, high = INFINITY;
    for (int pick = 0; pick < count; ++pick) {
        const float pivot = values[pick];
        if (!((pivot > low) & (pivot < high)))
            continue;
        int below = 0, n = 0;
        for (; n + lane_count <= count; n += lane_count)
            below += int(hn::CountTrue(lanes(), load(values + n) < splat(pivot)));
        for (; n < count; ++n)
            below += values[n] < pivot;
        low = below <= count / 2 ? pivot : low;
        high = below <= count / 2 ? high : pivot;
    }
    return low;
}

const char* vector_target() { return hwy::TargetName(HWY_TARGET); }

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(inner);
HWY_EXPORT(multiply);
HWY_EXPORT(multiply_split);
HWY_EXPORT(inner_split);
HWY_EXPORT(conjugate_times);
HWY_EXPORT(scale);
HWY_EXPORT(combine);
HWY_EXPORT(subtract_scaled);
HWY_EXPORT(recentre);
HWY_EXPORT(scale_each);
HWY_EXPORT(reciprocals);
HWY_EXPORT(powers);
HWY_EXPORT(rotate);
HWY_EXPORT(split);
HWY_EXPORT(blend);
HWY_EXPORT(median);
HWY_EXPORT(vector_target);

gr_complex inner(const gr_complex* a, const gr_complex* b, int count)
{
    return HWY_DYNAMIC_DISPATCH(inner)(a, b, count);
}

void multiply(const gr_complex* a, const gr_complex* b, int count, gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(multiply)(a, b, count, out);
}

void multiply_split(const split_vector& a, const split_vector& b, split_vector& out, int at)
{
    HWY_DYNAMIC_DISPATCH(multiply_split)(a, b, out, at);
}

gr_complex inner(const split_vector& a, const split_vector& b)
{
    return HWY_DYNAMIC_DISPATCH(inner_split)(a, b);
}

void conjugate_times(const split_vector& a, const split_vector& b, split_vector& out)
{
    HWY_DYNAMIC_DISPATCH(conjugate_times)(a, b, out);
}

void scale(const split_vector& values, gr_complex gain, split_vector& out)
{
    HWY_DYNAMIC_DISPATCH(scale)(values, gain, out);
}

void combine(const std::array<float, 3>& weights,
             const split_vector& a,
             const split_vector& b,
             const split_vector& c,
             split_vector& out)
{
    HWY_DYNAMIC_DISPATCH(combine)(weights, a, b, c, out);
}

void subtract_scaled(const gr_complex* samples, gr_complex gain, int count, gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(subtract_scaled)(samples, gain, count, out);
}

void recentre(const gr_complex* samples, gr_complex offset, float scale, int count, gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(recentre)(samples, offset, scale, count, out);
}

void scale_each(const gr_complex* samples, const float* scales, int count, gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(scale_each)(samples, scales, count, out);
}

void reciprocals(const float* values, int count, float* out)
{
    HWY_DYNAMIC_DISPATCH(reciprocals)(values, count, out);
}

void powers(const gr_complex* samples, int count, float* out)
{
    HWY_DYNAMIC_DISPATCH(powers)(samples, count, out);
}

void rotate(gr_complex* samples, int count, gr_complexd gain, double frequency)
{
    HWY_DYNAMIC_DISPATCH(rotate)(samples, count, gain, frequency);
}

void split(const gr_complex* samples, int count, split_vector& out, int at)
{
    HWY_DYNAMIC_DISPATCH(split)(samples, count, out, at);
}

void blend(const gr_complex* rows, int count, const float* weights, gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(blend)(rows, count, weights, out);
}

float median(const float* values, int count) { return HWY_DYNAMIC_DISPATCH(median)(values, count); }

const char* vector_target() { return HWY_DYNAMIC_DISPATCH(vector_target)(); }

} // namespace gr::radcom
#endif
