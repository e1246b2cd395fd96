// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_decoder.h"
#include "ofdm/shape_teacher.h"

namespace gr::radcom
{

//! From a stream of samples to frames. The result does not depend on how the stream is cut.
class stream_receiver
{
public:
    explicit stream_receiver(const ofdm_config& config);
    stream_receiver(const stream_receiver&) = delete;

    void set_method(ofdm_method method) { d_method = method; }
    //! With an empty shape the receiver learns one if `learn`, and otherwise ignores any radar.
    void set_pulse(const pulse_shape& shape, double offset, bool learn);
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
    int wanted() const { return int(d_finder.wanted_until() - position()); }
    int64_t settled() const { return std::min(d_stream.settled(), d_finder.settled()); }
    void step(std::vector<received_frame>& frames);
    void watch();
    bool adopt_shape();
    bool learn_from_frame();
    bool work_on(const preamble_detector::candidate& found, std::vector<received_frame>& frames);

    frame_format d_format;
    pulse_canceller d_stream;
    burst_finder d_finder;
    std::deque<burst> d_unseen; //!< By the learner.
    burst_list d_bursts;
    bool d_erases = false;
    std::optional<pulse_learner> d_learner;
    preamble_detector d_detector;
    frame_decoder d_decoder;
    shape_teacher d_teacher{d_decoder.grid(), d_decoder.eraser()};
    ofdm_method d_method = ofdm_method::optimal;
    frame_extras d_extras;
    int64_t d_end = INT64_MAX; //!< Where the stream ended.

    std::deque<preamble_detector::candidate> d_candidates;
    // What is known so far of the first candidate.
    std::optional<frame_timing> d_timing;
    std::optional<frame_header> d_header;
    int d_attempts = 0;
    int64_t d_last_window = INT64_MIN;
};

} // namespace gr::radcom
