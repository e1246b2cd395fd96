// SPDX-License-Identifier: GPL-3.0-or-later
#include "lte/subframe_modem.h"

#include "dsp/vector_math.h"

namespace gr::radcom::lte
{

void copy_tamed(const gr_complex* samples, int64_t count, gr_complex* out)
{
    const auto* parts = reinterpret_cast<const float*>(samples);
#pragma omp simd
    for (int64_t n = 0; n < 2 * count; ++n)
        reinterpret_cast<float*>(out)[n] = std::abs(parts[n]) < 1e12f ? parts[n] : 0;
}

gr_complex total(const gr_complex* samples, int count)
{
    constexpr int run = 512;
    static const std::vector<gr_complex> ones(run, 1);
    gr_complex sum = 0;
    for (int done = 0; done < count; done += run)
        sum += inner(ones.data(), samples + done, std::min(run, count - done));
    return sum;
}

subframe_modem::subframe_modem(int size, int subcarriers)
    : d_size(size), d_subcarriers(subcarriers), d_forward(size), d_inverse(size)
{
    require(size % 128 == 0 && subcarriers % 2 == 0 && subcarriers < size, "no such LTE grid");
}

void subframe_modem::modulate(const gr_complex* grid, gr_complex* samples)
{
    const int half = d_subcarriers / 2;
    const float scale = 1 / std::sqrt(float(d_subcarriers));
    gr_complex* bins = d_inverse.get_inbuf();
    for (int symbol = 0; symbol < subframe_symbols; ++symbol, grid += d_subcarriers) {
        std::fill_n(bins, d_size, 0);
        recentre(grid, 0, scale, half, bins + d_size - half);
        recentre(grid + half, 0, scale, half, bins + 1);
        d_inverse.execute();
        const gr_complex* body = d_inverse.get_outbuf();
        samples = std::copy(body + d_size - prefix(symbol), body + d_size, samples);
        samples = std::copy_n(body, d_size, samples);
    }
}

void subframe_modem::demodulate(const gr_complex* samples,
                                int64_t count,
                                subframe_timing at,
                                gr_complex* grid)
{
    require(std::abs(at.start) < 1e15 && std::abs(at.drift) < 1 && std::isfinite(at.frequency),
            "a subframe's timing must be finite");
    const int half = d_subcarriers / 2;
    const float scale = std::sqrt(float(d_subcarriers)) / d_size;
    gr_complex* window = d_forward.get_inbuf();
    for (int symbol = 0, offset = 0; symbol < subframe_symbols; ++symbol, grid += d_subcarriers) {
        offset += prefix(symbol);
        const double exact = at.start + offset * (1 + at.drift);
        offset += d_size;
        const int64_t first = std::llround(exact) - at.advance;
        const int64_t from = std::clamp<int64_t>(first, 0, count);
        const int inside = int(std::clamp<int64_t>(first + d_size, 0, count) - from);
        if (inside < d_size)
            std::fill_n(window, d_size, 0);
        if (inside > 0)
            recentre(samples + from, at.dc, scale, inside, window + (from - first));
        rotate(window, d_size, phasor(-at.frequency * (first - at.start)), -at.frequency);
        d_forward.execute();

        // A window that is early turns each subcarrier by its frequency.
        const double slope = (exact - first) / d_size;
        std::copy_n(d_forward.get_outbuf() + d_size - half, half, grid);
        std::copy_n(d_forward.get_outbuf() + 1, half, grid + half);
        rotate(grid, half, phasor(-half * slope), slope);
        rotate(grid + half, half, phasor(slope), slope);
    }
}

} // namespace gr::radcom::lte
