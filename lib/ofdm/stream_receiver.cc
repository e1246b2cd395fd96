// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/stream_receiver.h"

namespace gr::radcom
{
namespace
{

//! A false burst does no harm here, since the data overrule it.
constexpr float least_score = 11;
//! A frame is decoded again if what it taught makes its pulses fit better by this factor.
constexpr float worth_another_attempt = 1.15f;
constexpr int max_attempts = 4;

} // namespace

stream_receiver::stream_receiver(const ofdm_config& config)
    : d_format(config), d_stream(4 * d_format.symbol_length()),
      d_finder(burst_finder::widest, least_score), d_detector(d_format), d_decoder(d_format)
{
}

void stream_receiver::set_pulse(const pulse_shape& shape, double offset, bool learn)
{
    const bool told = !shape.samples.empty();
    if (!told && learn && d_learner)
        return;
    d_stream.set_pulse(shape, offset);
    d_erases = told || learn;
    d_learner.reset();
    if (!told && learn)
        d_learner.emplace();
}

void stream_receiver::push(const gr_complex* samples,
                           int64_t count,
                           std::vector<received_frame>& frames)
{
    while (count > 0) {
        const int taken = int(std::min<int64_t>(count, wanted()));
        d_stream.push(samples, taken);
        samples += taken, count -= taken;
        if (wanted() == 0)
            step(frames);
    }
}

void stream_receiver::finish(std::vector<received_frame>& frames)
{
    d_end = position();
    while (horizon() < d_end) {
        const std::vector<gr_complex> silence(wanted(), d_stream.dc());
        d_stream.push(silence.data(), int(silence.size()));
        step(frames);
    }
    d_end = INT64_MAX;
}

int64_t stream_receiver::horizon() const
{
    return (d_candidates.empty() ? d_detector.horizon() : d_candidates.front().start) -
           d_format.symbol_length();
}

// The detector keeps searching inside a frame. A frame cut short by lost samples therefore does
// not hide the one after it.
void stream_receiver::step(std::vector<received_frame>& frames)
{
    watch();
    while (d_stream.wanted() == 0 && d_stream.settled() < d_finder.settled()) {
        d_stream.step();
        d_detector.scan(d_stream.cleaned(), settled(), d_stream.dc(), d_candidates);
        while (!d_candidates.empty() && work_on(d_candidates.front(), frames)) {
            d_candidates.pop_front();
            d_timing.reset();
            d_header.reset();
            d_attempts = 0;
        }
    }
    d_stream.forget_before(horizon());
    while (!d_bursts.empty() && d_bursts.front().extent.end < horizon())
        d_bursts.pop_front();
}

void stream_receiver::watch()
{
    d_finder.step(d_stream.raw(), d_unseen);
    const int reach = pulse_family::reach(burst_finder::widest);
    for (; !d_unseen.empty() && d_unseen[0].extent.end + reach <= position();
         d_unseen.pop_front()) {
        if (d_erases)
            d_bursts.push_back({d_unseen[0], std::nullopt});
        if (d_learner && !d_learner->can_skip(d_unseen[0])) {
            d_bursts.back().learnt = d_learner->observe(d_stream.raw(), d_unseen[0]);
            d_learner->learn(position());
        }
    }
    if (d_learner)
        adopt_shape();
}

// Returns whether the shape is new. The frames that are still to come are then cleaned with it.
bool stream_receiver::adopt_shape()
{
    const pulse_family* leader = d_learner->leader();
    const auto shape = leader ? leader->shape() : nullptr;
    if (shape == d_stream.shape())
        return false;
    d_stream.restart(shape, horizon());
    return true;
}

// Returns whether the frame should be decoded again.
bool stream_receiver::learn_from_frame()
{
    d_teacher.remove_data(d_stream.raw(), *d_learner);
    if (d_attempts == 0)
        d_teacher.show_weak_pulses(d_stream.raw(), *d_learner);
    const float gain = d_learner->learn(position());
    return adopt_shape() && gain > worth_another_attempt && ++d_attempts < max_attempts;
}

// Gets as far as the samples allow. Returns whether the candidate is done with.
bool stream_receiver::work_on(const preamble_detector::candidate& found,
                              std::vector<received_frame>& frames)
{
    if (found.start + 3 * d_format.symbol_length() > d_stream.settled())
        return false; // The canceller has gone back.
    if (!d_timing)
        d_timing = d_detector.confirm(d_stream.cleaned(), d_stream.dc(), found);
    if (!d_timing || d_timing->window < d_last_window + d_format.symbol_length())
        return true;

    const auto end = [this] {
        return d_decoder.end_of(*d_timing, d_header ? d_format.symbols(d_header->bytes)
                                                    : d_format.first_payload_symbol());
    };
    for (;;) {
        if (end() - d_format.prefix() > d_end)
            return true;
        if (end() > settled())
            return false;
        if (d_header && !d_decoder.outdated(d_stream))
            break;
        d_header = d_decoder.read_header(d_stream, d_bursts, *d_timing);
        if (!d_header)
            return true;
    }
    received_frame frame =
        d_decoder.read_payload(d_stream, d_bursts, *d_header, d_method, d_extras);
    if (d_learner && learn_from_frame())
        return false;
    frames.push_back(std::move(frame));
    d_last_window = d_timing->window;
    return true;
}

} // namespace gr::radcom
