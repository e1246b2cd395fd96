// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/echo_locator.h"

#include "dsp/vector_math.h"

#include <gnuradio/fft/window.h>

namespace gr::radcom
{

echo_locator::echo_locator(const numerology& sizes)
    : d_sizes(sizes), d_transform(sizes), d_taper(fft::window::hann(sizes.occupied() + 3))
{
}

int echo_locator::centre(split_vector channel)
{
    const int size = d_sizes.subcarriers(), prefix = d_sizes.prefix();
    for (int slot = 0; slot <= d_sizes.occupied(); ++slot)
        channel.set(slot, channel[slot] * d_taper[slot + 1]);
    const gr_complex* taps = d_transform.synthesise(channel);
    const auto echo = [&](int delay) { return power(taps[(delay + size) % size]); };

    int peak = 0;
    d_powers.resize(size);
    for (int delay = -size / 2; delay < size - size / 2; ++delay) {
        d_powers[delay + size / 2] = echo(delay);
        peak = echo(delay) > echo(peak) ? delay : peak;
    }
    const float floor = 6 * median(d_powers.data(), size);
    const int reach = std::min(prefix, size / 2 - 1);

    // An echo costs its overhang beyond the prefix, and a little for being off centre at all.
    std::vector<float> costs(2 * reach + 1);
    for (int delay = -reach; delay <= reach; ++delay) {
        const float weight = echo(peak + delay) - floor;
        for (int centre = -reach; weight > 0 && centre <= reach; ++centre) {
            const float distance = std::abs(delay - centre);
            costs[centre + reach] += weight * (std::max(0.f, distance - 0.5f * prefix + 1) +
                                               0.02f * distance * distance / prefix);
        }
    }
    const auto best = std::min_element(costs.begin(), costs.end());
    return *best > 0 ? peak + int(best - costs.begin()) - reach : peak;
}

} // namespace gr::radcom
