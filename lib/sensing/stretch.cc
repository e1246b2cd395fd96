// SPDX-License-Identifier: GPL-3.0-or-later
#include "sensing/stretch.h"

#include "dsp/vector_math.h"
#include "sensing/stretch_kernels.h"

#include <numeric>

namespace gr::radcom::sensing
{
namespace
{

//! Recordings without noise get a floor this far below their largest sample.
constexpr double dynamic_range = 1e-10;

//! The median of short means. A plain mean would follow pulses that are centred on 0 Hz.
gr_complex dc_offset(const gr_complex* samples, int count)
{
    constexpr int most_cells = 1024;
    const int length = std::clamp(count / 64, 1, 16);
    const int cells = std::min(count / length, most_cells), room = count / cells;
    std::vector<float> re, im;
    for (int cell = 0; cell < cells; ++cell) {
        // Even steps could fall on a pulse every time.
        const gr_complex* first =
            samples + cell * room + random_word(0, cell) % (room - length + 1);
        const gr_complex mean =
            std::accumulate(first, first + length, gr_complex()) / float(length);
        if (is_measurement(mean))
            re.push_back(mean.real()), im.push_back(mean.imag());
    }
    const int kept = int(re.size());
    return 2 * kept > cells ? gr_complex(median(re.data(), kept), median(im.data(), kept)) : 0;
}

} // namespace

void stretch::load(const gr_complex* samples, int count, double least_power)
{
    // With room to spare, since the first stretch of a stream is shorter than the others.
    if (size_t(count) > d_samples.capacity())
        d_samples.reserve(count * 5 / 4), d_running.reserve(count * 5 / 4 + 1);
    d_samples.resize(count);
    d_running.resize(count + 1);
    const gr_complex offset = dc_offset(samples, count);
    const float peak = largest_size(samples, count);
    const float gain = std::ldexp(1.f, -std::ilogb(std::max(peak, 1e-30f)));
    d_gain = gain;
    d_floor = std::max(dynamic_range, least_power * d_gain * d_gain);

    centre_and_accumulate(samples, count, offset, gain, d_samples.data(), d_running.data());
}

} // namespace gr::radcom::sensing
