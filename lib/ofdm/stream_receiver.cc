// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/stream_receiver.h"

namespace gr::radcom
{

stream_receiver::stream_receiver(const ofdm_config& config)
    : d_format(config), d_stream(4 * d_format.symbol_length()), d_detector(d_format),
      d_decoder(d_format)
{
}

void stream_receiver::push(const gr_complex* samples,
                           int64_t count,
                           std::vector<received_frame>& frames)
{
    while (count > 0) {
        const int taken = int(std::min<int64_t>(count, d_stream.wanted()));
        d_stream.push(samples, taken);
        samples += taken, count -= taken;
        if (d_stream.wanted() == 0)
            step(frames);
    }
}

void stream_receiver::finish(std::vector<received_frame>& frames)
{
    d_end = position();
    while (horizon() < d_end) {
        const std::vector<gr_complex> silence(d_stream.wanted(), d_stream.dc());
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
    d_stream.step();
    d_detector.scan(d_stream.cleaned(), d_stream.settled(), d_stream.dc(), d_candidates);
    while (!d_candidates.empty() && work_on(d_candidates.front(), frames)) {
        d_candidates.pop_front();
        d_timing.reset();
        d_header.reset();
    }
    d_stream.forget_before(horizon());
}

// Gets as far as the samples allow. Returns whether the candidate is done with.
bool stream_receiver::work_on(const preamble_detector::candidate& found,
                              std::vector<received_frame>& frames)
{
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
        if (end() > d_stream.settled())
            return false;
        if (d_header && !d_decoder.outdated(d_stream))
            break;
        d_header = d_decoder.read_header(d_stream, *d_timing);
        if (!d_header)
            return true;
    }
    frames.push_back(d_decoder.read_payload(d_stream, *d_header, d_method, d_extras));
    d_last_window = d_timing->window;
    return true;
}

} // namespace gr::radcom
