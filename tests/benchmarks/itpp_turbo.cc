// SPDX-License-Identifier: GPL-3.0-or-later
// Prints the CPU seconds that IT++ takes to decode one block of 6144 bits in 6 iterations.
#include <itpp/itcomm.h>

#include <ctime>

int main()
{
    constexpr int size = 6144, blocks = 30;
    itpp::Turbo_Codec codec;
    const itpp::ivec generators = "013 015";
    codec.set_parameters(generators, generators, 4, itpp::lte_turbo_interleaver_sequence(size), 6,
                         "LOGMAX", 0.75, false);
    codec.set_awgn_channel_parameters(1, 2.5);
    itpp::bvec bits = itpp::randb(size * blocks), coded, decoded;
    codec.encode(bits, coded);
    const itpp::vec heard = itpp::AWGN_Channel(1.25)(itpp::BPSK().modulate_bits(coded));
    const std::clock_t start = std::clock();
    codec.decode(heard, decoded);
    std::cout << double(std::clock() - start) / CLOCKS_PER_SEC / blocks << '\n';
}
