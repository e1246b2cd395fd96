// SPDX-License-Identifier: GPL-3.0-or-later
// Sends packets over OFDM, under a radar that is 30 dB stronger, and counts those that arrive.
#include <gnuradio/analog/noise_source.h>
#include <gnuradio/blocks/add_blk.h>
#include <gnuradio/blocks/message_debug.h>
#include <gnuradio/blocks/stream_to_tagged_stream.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/radcom/ofdm_receiver.h>
#include <gnuradio/radcom/ofdm_transmitter.h>
#include <gnuradio/radcom/radar_generator.h>
#include <gnuradio/top_block.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>

int main()
{
    using namespace gr;
    constexpr int packets = 20, packet_bytes = 200;

    std::vector<uint8_t> data(packets * packet_bytes);
    std::generate(data.begin(), data.end(), std::mt19937());

    radcom::ofdm_config config;
    const float a = std::sqrt(0.5f);
    config.points = {{a, a}, {a, -a}, {-a, a}, {-a, -a}};

    radcom::pulse_train train;
    train.shapes = {{std::vector<gr_complex>(8, 1)}};
    train.intervals = {161};

    auto source = blocks::vector_source_b::make(data);
    auto cutter = blocks::stream_to_tagged_stream::make(1, 1, packet_bytes, "packet_len");
    auto transmitter = radcom::ofdm_transmitter::make(config, /*gap=*/200);
    auto radar = radcom::radar_generator::make(train, /*amplitude=*/31.6);
    auto noise = analog::noise_source_c::make(analog::GR_GAUSSIAN, 0.05, /*seed=*/1);
    auto air = blocks::add_cc::make();
    auto receiver =
        radcom::ofdm_receiver::make(config, radcom::ofdm_method::optimal, {}, 0, /*learn=*/true);
    auto sink = blocks::message_debug::make();

    auto flowgraph = make_top_block("through_a_radar");
    flowgraph->connect(source, 0, cutter, 0);
    flowgraph->connect(cutter, 0, transmitter, 0);
    flowgraph->connect(transmitter, 0, air, 0);
    flowgraph->connect(radar, 0, air, 1);
    flowgraph->connect(noise, 0, air, 2);
    flowgraph->connect(air, 0, receiver, 0);
    flowgraph->msg_connect(receiver, "packets", sink, "store");
    flowgraph->run();

    int intact = 0;
    for (int index = 0; index < int(sink->num_messages()); ++index) {
        const auto payload = pmt::u8vector_elements(pmt::cdr(sink->get_message(index)));
        intact +=
            payload.size() == packet_bytes &&
            std::search(data.begin(), data.end(), payload.begin(), payload.end()) != data.end();
    }
    std::cout << intact << " of " << packets << " packets arrived intact\n";
    return intact == packets ? 0 : 1;
}
