// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"

#include "dsp/vector_math.h"

namespace gr::radcom
{

modulator::modulator(const ofdm_config& config)
    : d_uncoded(config), d_coded(config), d_points(config.points),
      d_header_points(modulations::points(modulations::qpsk)),
      d_header{0, modulations::number_of(d_points), int(config.code) - 1}
{
    require(d_header.rate >= -1 && d_header.rate < coded_header::rates, "no such code rate");
}

void modulator::modulate(const uint8_t* payload, size_t bytes, std::vector<gr_complex>& out)
{
    require(bytes <= frame_header::max_bytes, "a packet holds at most 4096 bytes");
    d_header.bytes = int(bytes);
    if (d_header.rate < 0)
        send_uncoded({payload, payload + bytes}, out);
    else
        send_coded({payload, payload + bytes}, out);
    d_header.counter = (d_header.counter + 1) % frame_header::counter_period;
}

void modulator::send_uncoded(const std::vector<uint8_t>& payload, std::vector<gr_complex>& out)
{
    const std::vector<int32_t> indices =
        d_uncoded.encode(payload.data(), {d_header.bytes, d_header.counter});
    auto index = indices.begin();
    for (int symbol = 0; symbol < d_uncoded.symbols(d_header.bytes); ++symbol) {
        d_slots = d_uncoded.known(symbol);
        if (symbol >= frame_format::training_symbols)
            for (const int slot : d_uncoded.data_slots())
                d_slots.set(slot, d_uncoded.points(symbol)[*index++]);
        send_symbol(out);
    }
}

void modulator::send_coded(const std::vector<uint8_t>& payload, std::vector<gr_complex>& out)
{
    const auto layout = d_coded.layout(d_header.least_points(d_points.bits()));
    int room = 0;
    for (const auto* symbol : layout)
        room += int(symbol->payload.size());
    d_codec.start(d_header, room * d_points.bits());
    const auto header = map_bits(d_header.encode(2 * d_coded.header_points()), d_header_points);
    const auto points = map_bits(d_codec.encode(payload), d_points);

    auto next_header = header.begin(), next_point = points.begin();
    for (const auto* symbol : layout) {
        d_slots = symbol->known;
        for (const int slot : symbol->header)
            d_slots.set(slot, *next_header++);
        for (const int slot : symbol->payload)
            d_slots.set(slot, *next_point++);
        send_symbol(out);
    }
}

void modulator::send_symbol(std::vector<gr_complex>& out)
{
    const int size = d_coded.subcarriers(), prefix = d_coded.prefix();
    const float scale = 1 / std::sqrt(float(d_coded.occupied()));
    const gr_complex* body = d_transform.synthesise(d_slots);
    out.resize(out.size() + prefix + size);
    gr_complex* end = out.data() + out.size();
    recentre(body, 0, scale, size, end - size);
    std::copy_n(end - prefix, prefix, end - size - prefix);
}

} // namespace gr::radcom
