// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_decoder.h"

namespace gr::radcom
{
namespace
{

constexpr int training_rounds = 3;
//! A symbol is searched for weak pulses when its misfit is this many deviations above noise.
constexpr float first_look = 2.5f, second_look = 3.5f;
//! One that is still this far above has its bursts erased.
constexpr float last_look = 6;
constexpr int max_hunts = 3;
constexpr int least_margin = 16;

} // namespace

frame_decoder::frame_decoder(const frame_format& format)
    : d_format(format), d_grid(format), d_remover(d_grid), d_eraser(d_grid, d_remover),
      d_window(format.subcarriers()), d_slots(format.slots()), d_nearest(format.slots())
{
}

int64_t frame_decoder::end_of(const frame_timing& timing, int symbols) const
{
    return timing.window + int64_t(symbols) * d_format.symbol_length() - d_format.prefix();
}

std::optional<frame_header> frame_decoder::read_header(const pulse_canceller& stream,
                                                       const burst_list& bursts,
                                                       const frame_timing& timing)
{
    int margin = stream.shape() ? 2 * stream.shape()->length() : least_margin;
    for (const auto& each : bursts)
        margin = std::max(margin, each.learnt ? 2 * each.learnt->shape->length() : 0);
    d_grid.reset(timing, stream.dc(), margin);
    d_grid.extend(stream.raw(), d_format.first_payload_symbol());
    d_remover.reset(stream.shape());
    d_remover.admit(stream);
    d_eraser.reset();
    d_eraser.admit(bursts);
    train();

    d_soft.clear();
    for (int symbol = frame_format::training_symbols; symbol < d_grid.symbols(); ++symbol) {
        const equalised_symbol& seen = clean(symbol);
        const float trust =
            1 / (std::max(seen.misfit, float(d_format.occupied())) * d_eraser.doubt(symbol));
        for (const int slot : d_format.data_slots())
            d_soft.push_back(trust * seen.weight[slot] * seen.values.re[slot]);
        d_grid.tracker().learn(seen);
    }
    return d_format.decode_header(d_soft);
}

// A pulse in the training symbols passes for noise and for channel at first. No noise level is
// known yet that could show it up, so they are always searched.
void frame_decoder::train()
{
    channel_tracker& tracker = d_grid.tracker();
    tracker.train(d_grid.received(0), d_grid.received(1));
    int rounds = (d_eraser.erased_in(0) || d_eraser.erased_in(1) ? 2 : 1) * training_rounds;
    int hunting_rounds = 1; // One pulse may hide another.
    for (int round = 0; round < rounds; ++round) {
        for (int symbol = 0; symbol < frame_format::training_symbols; ++symbol) {
            if (d_eraser.fill(symbol))
                continue;
            d_remover.refine(symbol, true);
            if (round < hunting_rounds && worth_hunting(symbol) && d_remover.hunt(symbol))
                hunting_rounds = 2;
            if (round == 1 && d_eraser.wary() && d_eraser.try_erasing(symbol))
                rounds = 2 * training_rounds;
        }
        tracker.train(d_grid.received(0), d_grid.received(1));
    }
    for (int symbol = 0; symbol < frame_format::training_symbols; ++symbol)
        tracker.learn(d_grid.decide(symbol));
}

bool frame_decoder::fits(const equalised_symbol& symbol, float deviations) const
{
    const auto count = float(d_format.occupied());
    return symbol.misfit < count + deviations * std::sqrt(count);
}

// Beside a strong pulse that is long or tends to clip, a poor fit is the fault of its shape.
bool frame_decoder::worth_hunting(int symbol) const
{
    return !d_remover.certain_in(symbol) ||
           (!d_eraser.wary() && 2 * d_remover.shape()->core().size() <= d_format.subcarriers());
}

// Removes a symbol's pulses, and decides it.
const equalised_symbol& frame_decoder::clean(int symbol)
{
    if (d_eraser.fill(symbol))
        return d_grid.decide(symbol);
    d_remover.refine(symbol, false);
    const equalised_symbol* seen = &d_grid.decide(symbol);
    for (int hunts = 0; hunts < max_hunts && d_remover.shape() && !fits(*seen, first_look) &&
                        worth_hunting(symbol);
         ++hunts) {
        const bool found = d_remover.hunt(symbol);
        seen = &d_grid.decide(symbol);
        if (!found)
            break;
    }
    if (fits(*seen, d_eraser.wary() ? first_look : last_look))
        return *seen;
    d_eraser.try_erasing(symbol);
    return d_grid.decide(symbol);
}

// A symbol with the radar left in, or with the samples zeroed in which it outweighs the signal.
const equalised_symbol& frame_decoder::baseline(const sample_history& raw, int symbol, bool blank)
{
    const sample_range window = d_grid.window(symbol);
    int kept = 0;
    for (int n = 0; n < window.size(); ++n) {
        const gr_complex sample = d_grid.scaled(*raw.at(window.begin + n));
        const bool keep = !blank || power(sample - *d_grid.at(window.begin + n)) < 1;
        d_window[n] = keep ? sample : 0;
        kept += keep;
    }
    for (gr_complex& sample : d_window)
        sample *= float(window.size()) / std::max(kept, 1);
    d_grid.transform(symbol, d_window.data(), window, d_slots);
    return d_grid.decide(symbol, d_slots);
}

// Max-log. A symbol that fits worse than noise would is trusted that much less.
void frame_decoder::add_soft_bits(const equalised_symbol& seen,
                                  int symbol,
                                  std::vector<float>& soft) const
{
    const alphabet& points = d_format.points(symbol);
    const float trust = d_format.occupied() / (std::max(seen.misfit, float(d_format.occupied())) *
                                               d_eraser.doubt(symbol));
    std::vector<float> distances(points.size());
    for (const int slot : d_format.data_slots()) {
        for (int n = 0; n < points.size(); ++n)
            distances[n] = power(seen.values[slot] - points[n]);
        for (int shift = points.bits() - 1; shift >= 0; --shift) {
            float nearest[2] = {INFINITY, INFINITY};
            for (int n = 0; n < points.size(); ++n)
                nearest[n >> shift & 1] = std::min(nearest[n >> shift & 1], distances[n]);
            soft.push_back(trust * seen.weight[slot] * (nearest[0] - nearest[1]));
        }
    }
}

received_frame frame_decoder::read_payload(const pulse_canceller& stream,
                                           const burst_list& bursts,
                                           frame_header header,
                                           ofdm_method method,
                                           frame_extras extras)
{
    const int first = d_format.first_payload_symbol(), end = d_format.symbols(header.bytes);
    channel_tracker& tracker = d_grid.tracker();
    d_grid.extend(stream.raw(), end);
    d_remover.admit(stream);
    d_eraser.admit(bursts);
    for (int symbol = first; symbol < end; ++symbol)
        tracker.learn(clean(symbol));
    tracker.conclude();

    received_frame frame;
    const bool is_baseline = method == ofdm_method::slicing || method == ofdm_method::blanking;
    const alphabet& points = d_format.points(first);
    std::vector<int32_t> indices((end - first) * d_format.data_slots().size());
    auto next_index = indices.begin();
    const auto collect = [this](const equalised_symbol& seen, std::vector<gr_complex>& list) {
        for (const int slot : d_format.data_slots())
            list.push_back(seen.values[slot]);
    };
    for (int symbol = first; symbol < end; ++symbol) {
        const equalised_symbol* seen = &d_grid.decide(symbol);
        if (!fits(*seen, second_look)) {
            if (!d_eraser.erased_in(symbol))
                d_remover.refine(symbol, true);
            seen = &clean(symbol);
        }
        if (is_baseline)
            seen = &baseline(stream.raw(), symbol, method == ofdm_method::blanking);
        points.nearest(seen->values, d_nearest.data());
        for (const int slot : d_format.data_slots())
            *next_index++ = d_nearest[slot];
        if (extras.soft_bits)
            add_soft_bits(*seen, symbol, frame.soft_bits);
        if (extras.symbols) {
            collect(*seen, frame.symbols);
            collect(baseline(stream.raw(), symbol, false), frame.raw_symbols);
        }
    }
    if (!is_baseline)
        d_remover.settle(method, indices);

    const frame_timing& timing = d_grid.timing();
    const int length = d_format.symbol_length();
    frame.payload = d_format.decode_payload(indices.data(), header);
    if (extras.soft_bits)
        unwhiten(frame.soft_bits, header);
    frame.counter = header.counter;
    frame.start = timing.window + timing.lead - d_format.prefix();
    frame.frequency =
        timing.frequency +
        std::remainder(tracker.phase_rate() / two_pi - timing.frequency * length, 1.0) / length;
    frame.snr_db = 10 * std::log10(tracker.channel_power() * d_format.occupied() /
                                   d_format.subcarriers() / tracker.noise());
    for (const auto& [shape, pulse] :
         d_remover.pulses({frame.start, frame.start + int64_t(end) * length})) {
        frame.pulse_starts.push_back(double(pulse.sample) + pulse.delay + shape->onset());
        frame.pulse_gains.push_back(pulse.gain * timing.amplitude * shape->start_phase());
    }
    return frame;
}

} // namespace gr::radcom
