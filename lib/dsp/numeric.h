// SPDX-License-Identifier: GPL-3.0-or-later
// Small numeric helpers that every kernel uses.
#pragma once

#include <gnuradio/gr_complex.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::radcom
{

constexpr double two_pi = 6.283185307179586;

//! Refuses a bad argument. Python sees a ValueError.
inline void require(bool condition, const char* message)
{
    if (!condition)
        throw std::invalid_argument(message);
}

//! |z|². Unlike std::norm it never goes through hypot.
inline float power(gr_complex z) { return z.real() * z.real() + z.imag() * z.imag(); }
inline double power(gr_complexd z) { return z.real() * z.real() + z.imag() * z.imag(); }

//! exp(2πj turns), accurate for any number of turns.
inline gr_complexd phasor(double turns)
{
    const double angle = two_pi * (turns - std::floor(turns));
    return {std::cos(angle), std::sin(angle)};
}

//! Word `index` of the SplitMix64 sequence that starts from `seed`.
inline uint64_t random_word(uint64_t seed, uint64_t index)
{
    uint64_t z = seed + (index + 1) * 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
}

//! The same, as a number in [0, 1).
inline double random_fraction(uint64_t seed, uint64_t index)
{
    return double(random_word(seed, index) >> 11) * 0x1p-53;
}

//! The place of probe `n` among `count`. The golden ratio spreads the probes so that no pulse
//! interval can fall in step with them.
constexpr int probe_place(uint32_t n, int count)
{
    return int(uint64_t(n * 0x9e3779b9u) * count >> 32);
}

//! Puts zeros before the values, or drops the first if `front` is negative, and sets their count.
template <class Value>
void reframe(std::vector<Value>& values, int front, int size)
{
    values.insert(values.begin(), std::max(front, 0), Value());
    values.erase(values.begin(), values.begin() + std::max(-front, 0));
    values.resize(size);
}

//! Vector kernels work on whole groups of this many floats, whatever the processor's width.
constexpr int simd_group = 8;

constexpr int padded(int count) { return (count + simd_group - 1) / simd_group * simd_group; }

//! Complex numbers with their real and imaginary parts apart, as vector code wants them.
struct split_vector {
    std::vector<float> re, im;

    explicit split_vector(int size = 0) : re(size), im(size) {}
    int size() const { return int(re.size()); }
    gr_complex operator[](int n) const { return {re[n], im[n]}; }
    void set(int n, gr_complex z) { re[n] = z.real(), im[n] = z.imag(); }
    void resize(int size) { re.resize(size), im.resize(size); }
    void zero()
    {
        std::fill(re.begin(), re.end(), 0.f);
        std::fill(im.begin(), im.end(), 0.f);
    }
};

} // namespace gr::radcom
