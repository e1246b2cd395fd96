// SPDX-License-Identifier: GPL-3.0-or-later
#include "lte/symbols.h"

#include "lte/subframe_modem.h"

namespace gr::radcom::lte
{
namespace
{

//! Levels are odd multiples of this.
float level_unit(int order)
{
    require(order >= 2 && order <= 8 && order % 2 == 0, "a point must have 2, 4, 6 or 8 bits");
    return std::sqrt(1.5f / ((1 << order) - 1));
}

} // namespace

std::vector<uint8_t> gold_sequence(uint32_t seed, int count)
{
    std::vector<uint8_t> bits(count);
    uint32_t first = 1, second = seed;
    for (int n = -1600; n < count; ++n) {
        if (n >= 0)
            bits[n] = (first ^ second) & 1;
        first = first >> 1 | ((first ^ first >> 3) & 1) << 30;
        second = second >> 1 | ((second ^ second >> 1 ^ second >> 2 ^ second >> 3) & 1) << 30;
    }
    return bits;
}

void map_bits(const uint8_t* bits, const uint8_t* scrambling, int order, int count, gr_complex* out)
{
    const float unit = level_unit(order);
    for (int n = 0; n < count; ++n, bits += order, scrambling += order) {
        int level[2] = {0, 0};
        for (int at = order - 1; at >= 0; --at) {
            const int middle = 1 << (order - 1 - at) / 2;
            level[at % 2] = (1 - 2 * (bits[at] ^ scrambling[at])) * (middle - level[at % 2]);
        }
        out[n] = {unit * level[0], unit * level[1]};
    }
}

void equalise(observation seen, const int32_t* places, int count, gr_complex* symbols, float* sinr)
{
    const int cells = subframe_symbols * seen.subcarriers;
    require(count % seen.ports == 0, "two ports need pairs of elements");
    require(std::all_of(places, places + count, [cells](int at) { return at >= 0 && at < cells; }),
            "an element is outside the grid");
    constexpr float tiny = 1e-30f;
    const gr_complex *first = seen.channel, *second = first + cells;
    float trust = 0;
    for (int n = 0, row_start = cells; n < count; n += seen.ports) {
        const int a = places[n];
        if (a < row_start || a >= row_start + seen.subcarriers) {
            row_start = a / seen.subcarriers * seen.subcarriers;
            trust = 1 / (seen.ports * seen.noise[a / seen.subcarriers] + tiny);
        }
        if (seen.ports == 1) {
            const float gain = power(first[a]) + tiny;
            symbols[n] = std::conj(first[a]) * seen.grid[a] * (1 / gain), sinr[n] = gain * trust;
            continue;
        }
        const int b = places[n + 1];
        const gr_complex ya = seen.grid[a], yb = seen.grid[b];
        const float even = power(first[a]) + power(second[b]) + tiny;
        const float odd = power(first[b]) + power(second[a]) + tiny;
        symbols[n] = (std::conj(first[a]) * ya + second[b] * std::conj(yb)) * float(M_SQRT2 / even);
        symbols[n + 1] =
            (std::conj(first[b]) * yb - second[a] * std::conj(ya)) * float(M_SQRT2 / odd);
        sinr[n] = even * trust, sinr[n + 1] = odd * trust;
    }
}

// Each bit of I or Q is the sign of a value, which is then folded about the next bit's threshold.
void soft_bits(const gr_complex* symbols,
               const float* sinr,
               const uint8_t* scrambling,
               int order,
               int count,
               float* soft)
{
    constexpr int run = 256;
    const float unit = level_unit(order);
    float values[2 * run], weights[2 * run], plane[2 * run];
    for (int done = 0; done < count; done += run) {
        const int size = 2 * std::min(run, count - done);
        for (int n = 0; n < size; ++n) {
            values[n] = reinterpret_cast<const float*>(symbols + done)[n] / unit;
            weights[n] = -4 * unit * unit * sinr[done + n / 2];
        }
        for (int bit = 0; bit < order; bit += 2) {
            const float levels = float(1 << (order - 2 - bit) / 2);
#pragma omp simd
            for (int n = 0; n < size; ++n) {
                const float value = values[n], distance = std::abs(value), steps = distance / 2;
                const float passed = float(int(steps < levels - 1 ? steps : levels - 1));
                plane[n] = weights[n] * std::copysign((passed + 1) * (distance - passed), value);
                values[n] = levels - distance;
            }
            float* out = soft + done * order + bit;
            for (int n = 0; n < size; n += 2, out += order)
                out[0] = plane[n], out[1] = plane[n + 1];
        }
    }
#pragma omp simd
    for (int n = 0; n < count * order; ++n)
        soft[n] *= float(1 - 2 * scrambling[n]);
}

} // namespace gr::radcom::lte
