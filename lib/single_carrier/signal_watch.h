// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <algorithm>
#include <utility>

namespace gr::radcom::single_carrier
{

//! Tells cheaply whether a stream may hold more than noise. At two samples a symbol, each sample
//! of a signal resembles the one before, whatever its carrier offset.
class signal_watch
{
public:
    static constexpr int window = 256;

    //! Whether something stands out in these windows, or did in those of the last call.
    bool sees_something(const gr_complex* samples, int count)
    {
        bool seen = false;
        for (int first = 0; first + window <= count; first += window) {
            const gr_complex found = resemblance(samples + first);
            seen |= std::abs(found - d_of_noise) > threshold;
            d_of_noise += (std::clamp(found.real(), 0.f, most_of_noise) - d_of_noise) / 64;
        }
        return std::exchange(d_seen, seen) || seen;
    }

private:
    //! Noise passes it in about 1 window of 30. A higher one saves time, and misses weak signals.
    static constexpr float threshold = 0.12f;
    //! A radio's filters make its noise resemble itself too, but by no more than this.
    static constexpr float most_of_noise = 0.3f;

    static gr_complex resemblance(const gr_complex* samples)
    {
        const auto* parts = reinterpret_cast<const float*>(samples);
        float real = 0, imag = 0, energy = 1e-30f;
#pragma omp simd reduction(+ : real, imag, energy)
        for (int n = 2; n < 2 * window; n += 2) {
            real += parts[n] * parts[n - 2] + parts[n + 1] * parts[n - 1];
            imag += parts[n + 1] * parts[n - 2] - parts[n] * parts[n - 1];
            energy += parts[n] * parts[n] + parts[n + 1] * parts[n + 1];
        }
        return std::isfinite(real + imag + energy) ? gr_complex(real, imag) / energy : 0;
    }

    float d_of_noise = 0;
    bool d_seen = false;
};

} // namespace gr::radcom::single_carrier
