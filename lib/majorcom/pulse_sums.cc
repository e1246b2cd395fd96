// SPDX-License-Identifier: GPL-3.0-or-later
#include "majorcom/pulse_sums.h"

#include "dsp/vector_math.h"

#include <numeric>

namespace gr::radcom
{
namespace
{

//! Calls visit(carrier, heard, first, end) with the antennas on each carrier in use.
template <class Visit>
void each_carrier(const decoded_pulses& pulses, Visit visit)
{
    std::vector<int> order(pulses.antennas);
    for (int pulse = 0; pulse < pulses.count; ++pulse) {
        const int32_t* word = pulses.words + size_t(pulse) * pulses.antennas;
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(), [word](int a, int b) { return word[a] < word[b]; });
        require(word[order.front()] >= 0 && word[order.back()] < pulses.carriers,
                "no such carrier");
        for (auto first = order.begin(), end = first; first != order.end(); first = end) {
            const int carrier = word[*first];
            end = std::find_if(first, order.end(), [&](int next) { return word[next] != carrier; });
            visit(carrier,
                  pulses.heard + (size_t(pulse) * pulses.carriers + carrier) * pulses.receivers,
                  first, end);
        }
    }
}

} // namespace

carrier_meter::carrier_meter(int carriers, int cycles)
    : d_carriers(carriers), d_cycles(cycles), d_fft(2 * carriers * cycles),
      d_mixer(2 * carriers * cycles), d_turns(carriers)
{
}

void carrier_meter::tune(double frequency)
{
    std::fill(d_mixer.begin(), d_mixer.end(), 1);
    rotate(d_mixer.data(), length(), 1.0 / length(), -frequency - lowest());
}

void carrier_meter::measure(const std::vector<const gr_complex*>& samples,
                            const gr_complex* dc,
                            double late,
                            double turns,
                            gr_complex* out)
{
    std::fill(d_turns.begin(), d_turns.end(), 1);
    rotate(d_turns.data(), d_carriers, phasor(late * lowest() - turns), late / (2 * d_carriers));
    const size_t receivers = samples.size();
    for (size_t receiver = 0; receiver < receivers; ++receiver) {
        recentre(samples[receiver], dc[receiver], 1, length(), d_fft.get_inbuf());
        multiply(d_fft.get_inbuf(), d_mixer.data(), length(), d_fft.get_inbuf());
        d_fft.execute();
        const gr_complex* bins = d_fft.get_outbuf();
        for (int carrier = 0; carrier < d_carriers; ++carrier)
            out[carrier * receivers + receiver] = bins[carrier * d_cycles] * d_turns[carrier];
    }
}

carrier_matches compare(const decoded_pulses& pulses, const gr_complex* channel)
{
    carrier_matches found;
    each_carrier(pulses, [&](int carrier, const gr_complex* heard, auto first, auto end) {
        gr_complexd match = 0;
        double energy = 0;
        for (int receiver = 0; receiver < pulses.receivers; ++receiver) {
            const gr_complex* gains =
                channel + (carrier * pulses.receivers + receiver) * pulses.antennas;
            gr_complexd expected = 0;
            for (auto antenna = first; antenna != end; ++antenna)
                expected += gains[*antenna];
            match += std::conj(expected) * gr_complexd(heard[receiver]);
            energy += power(expected);
        }
        found.carriers.push_back(carrier);
        found.matches.push_back(match);
        found.energies.push_back(energy);
        found.firsts.push_back(heard[0]);
    });
    return found;
}

channel_sums sum_for_channel(const decoded_pulses& pulses)
{
    const int antennas = pulses.antennas, receivers = pulses.receivers;
    channel_sums sums{std::vector<double>(pulses.carriers * antennas * antennas),
                      std::vector<gr_complexd>(pulses.carriers * antennas * receivers)};
    each_carrier(pulses, [&](int carrier, const gr_complex* heard, auto first, auto end) {
        ++sums.used;
        for (int receiver = 0; receiver < receivers; ++receiver)
            sums.energy += power(heard[receiver]);
        for (auto antenna = first; antenna != end; ++antenna) {
            const int row = carrier * antennas + *antenna;
            for (auto other = first; other != end; ++other)
                ++sums.gram[row * antennas + *other];
            for (int receiver = 0; receiver < receivers; ++receiver)
                sums.match[row * receivers + receiver] += heard[receiver];
        }
    });
    return sums;
}

} // namespace gr::radcom
