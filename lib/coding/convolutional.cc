// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/convolutional.h"

#include "dsp/numeric.h"
#include "coding/rate_matching.h"
#include "coding/turbo_decoder.h"

#include <bitset>

namespace gr::radcom::fec
{
namespace
{

//! The register's seven bits have the newest highest.
constexpr int generators[] = {0133, 0171, 0165}, states = 64, half = states / 2;
//! The start and the end are unknown, so the decoder goes this far round the circle on each side.
constexpr int overlap = 36;

int output(int bits, int part) { return std::bitset<7>(bits & generators[part]).count() & 1; }

//! For each bit of the ring, its index in the codeword.
std::vector<int> ring(int size)
{
    require(size >= 7 && size <= 64, "a message must have 7 to 64 bits");
    const std::vector<int> order = convolutional_interleaver(size);
    std::vector<int> indices;
    for (int part = 0; part < 3; ++part)
        for (const int n : order)
            indices.push_back(3 * n + part);
    return indices;
}

} // namespace

std::vector<uint8_t> encode_convolutional(uint64_t message, int size, int coded_bits)
{
    const std::vector<int> indices = ring(size);
    std::vector<uint8_t> codeword, coded;
    for (int n = -6, bits = 0; n < size; ++n) {
        bits = int(message >> (size - 1 - (n + size) % size) & 1) << 6 | bits >> 1;
        for (int part = 0; part < 3 && n >= 0; ++part)
            codeword.push_back(output(bits, part));
    }
    for (int n = 0; n < coded_bits; ++n)
        coded.push_back(codeword[indices[n % indices.size()]]);
    return coded;
}

uint64_t decode_convolutional(const float* soft, int coded_bits, int size)
{
    // Every generator has both end taps, so one branch's signs give those of its whole butterfly.
    static const auto signs = [] {
        std::array<std::array<float, half>, 3> table;
        for (int part = 0; part < 3; ++part)
            for (int to = 0; to < half; ++to)
                table[part][to] = output(2 * to, part) ? 1 : -1;
        return table;
    }();
    const std::vector<int> indices = ring(size);
    std::vector<float> sums(3 * size);
    for (int n = 0, at = 0; n < coded_bits; ++n, at = at + 1 < 3 * size ? at + 1 : 0)
        sums[indices[at]] += tamed(soft[n]);

    const int steps = size + 2 * overlap;
    const auto bit_of = [size](int step) { return (step + overlap * (size - 1)) % size; };
    std::vector<std::array<float, states>> margins(steps);
    std::array<float, states> metrics{}, next;
    for (int step = 0; step < steps; ++step) {
        const float *seen = &sums[3 * bit_of(step)], a = seen[0], b = seen[1], c = seen[2];
        float* margin = margins[step].data();
#pragma omp simd
        for (int to = 0; to < half; ++to) {
            const float branch = a * signs[0][to] + b * signs[1][to] + c * signs[2][to];
            const float even = metrics[2 * to], odd = metrics[2 * to + 1];
            const float stay = even + branch, swap = odd - branch;
            const float rise = even - branch, keep = odd + branch;
            next[to] = stay > swap ? stay : swap, margin[to] = swap - stay;
            next[to + half] = rise > keep ? rise : keep, margin[to + half] = keep - rise;
        }
        metrics = next;
    }

    uint64_t message = 0;
    int state = int(std::max_element(metrics.begin(), metrics.end()) - metrics.begin());
    for (int step = steps - 1; step >= overlap; --step) {
        if (step < overlap + size)
            message |= uint64_t(state / half) << (size - 1 - bit_of(step));
        state = state % half * 2 + (margins[step][state] > 0);
    }
    return message;
}

} // namespace gr::radcom::fec
