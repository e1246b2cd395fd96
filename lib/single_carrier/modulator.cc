// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/modulator.h"

#include "dsp/vector_math.h"

namespace gr::radcom::single_carrier
{

constexpr int rate = frame_format::samples_per_symbol, reach = frame_format::reach;

modulator::modulator(const single_carrier_config& config) : d_format(config)
{
    for (int n = -reach; n < reach; ++n)
        d_taps.push_back(float(std::sqrt(rate) * d_format.pulse(n)));
}

void modulator::modulate(const uint8_t* payload, size_t bytes, std::vector<gr_complex>& samples)
{
    require(bytes <= frame_header::max_bytes, "a packet holds at most 4096 bytes");
    const std::vector<gr_complex> symbols = d_format.encode(payload, {int(bytes), d_counter});
    d_counter = (d_counter + 1) % frame_header::counter_period;

    // Each phase of the output is the symbols through its own share of the taps.
    const int count = int(symbols.size()), length = count + 2 * reach / rate;
    const size_t start = samples.size();
    samples.resize(start + rate * length);
    for (int phase = 0; phase < rate; ++phase) {
        std::vector<gr_complex> filtered(length);
        for (int tap = phase; tap < 2 * reach; tap += rate)
            subtract_scaled(symbols.data(), -d_taps[tap], count, &filtered[tap / rate]);
        for (int n = 0; n < length; ++n)
            samples[start + rate * n + phase] = filtered[n];
    }
}

} // namespace gr::radcom::single_carrier
