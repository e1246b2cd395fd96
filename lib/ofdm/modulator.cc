// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"

namespace gr::radcom
{

modulator::modulator(const ofdm_config& config) : d_format(config), d_transform(config.subcarriers)
{
}

void modulator::modulate(const uint8_t* payload, size_t bytes, std::vector<gr_complex>& out)
{
    require(bytes <= frame_format::max_bytes, "a packet holds at most 4096 bytes");
    const std::vector<int32_t> indices = d_format.encode(payload, {int(bytes), d_counter});
    d_counter = (d_counter + 1) % frame_format::counter_period;

    const int size = d_format.subcarriers();
    const float scale = 1 / std::sqrt(float(d_format.occupied()));
    gr_complex* bins = d_transform.get_inbuf();
    const gr_complex* body = d_transform.get_outbuf();
    auto index = indices.begin();
    for (int symbol = 0; symbol < d_format.symbols(int(bytes)); ++symbol) {
        const split_vector& known = d_format.known(symbol);
        const std::vector<float>& unknown = d_format.unknown(symbol);
        const alphabet& points = d_format.points(symbol);
        std::fill_n(bins, size, 0);
        for (int slot = 0; slot <= d_format.occupied(); ++slot)
            bins[d_format.bin(slot)] = scale * (unknown[slot] > 0 ? points[*index++] : known[slot]);
        d_transform.execute();
        out.insert(out.end(), body + size - d_format.prefix(), body + size);
        out.insert(out.end(), body, body + size);
    }
}

} // namespace gr::radcom
