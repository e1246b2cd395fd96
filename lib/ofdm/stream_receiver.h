// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_decoder.h"

namespace gr::radcom
{

//! From a stream of samples to frames. The result does not depend on how the stream is cut.
class stream_receiver
{
public:
    explicit stream_receiver(const ofdm_config& config);
    stream_receiver(const stream_receiver&) = delete;

    void set_method(ofdm_method method) { d_method = method; }
    //! With an empty shape the receiver does nothing about a radar.
    void set_pulse(const pulse_shape& shape, double offset) { d_stream.set_pulse(shape, offset); }
    void keep_symbols(bool keep) { d_extras.symbols = keep; }
    void keep_soft_bits(bool keep) { d_extras.soft_bits = keep; }

    //! Appends the frames that these samples complete.
    void push(const gr_complex* samples, int64_t count, std::vector<received_frame>& frames);
    //! Ends the stream, and appends the whole frames that were still held back.
    void finish(std::vector<received_frame>& frames);

    //! Position of the next sample to be pushed.
    int64_t position() const { return d_stream.raw().end(); }
    //! No frame that is still to come starts before this.
    int64_t horizon() const;

private:
    void step(std::vector<received_frame>& frames);
    bool work_on(const preamble_detector::candidate& found, std::vector<received_frame>& frames);

    frame_format d_format;
    pulse_canceller d_stream;
    preamble_detector d_detector;
    frame_decoder d_decoder;
    ofdm_method d_method = ofdm_method::optimal;
    frame_extras d_extras;
    int64_t d_end = INT64_MAX; //!< Where the stream ended.

    std::deque<preamble_detector::candidate> d_candidates;
    // What is known so far of the first candidate.
    std::optional<frame_timing> d_timing;
    std::optional<frame_header> d_header;
    int64_t d_last_window = INT64_MIN;
};

} // namespace gr::radcom
