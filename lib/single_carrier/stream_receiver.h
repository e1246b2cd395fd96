// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "single_carrier/frame_reader.h"

namespace gr::radcom::single_carrier
{

//! From a stream of samples to frames. The result does not depend on how the stream is cut.
class stream_receiver
{
public:
    explicit stream_receiver(const single_carrier_config& config);
    stream_receiver(const stream_receiver&) = delete;

    //! Appends the frames that these samples complete. A frame keeps the options it began with.
    void push(const gr_complex* samples,
              int64_t count,
              reading_options options,
              std::vector<received_frame>& frames);
    //! Ends the stream, and appends the whole frames that were still held back.
    void finish(reading_options options, std::vector<received_frame>& frames);

    //! That of the next sample to be pushed.
    int64_t position() const { return d_stream.end() + int64_t(d_block.size()); }
    //! No frame that is still to come starts before this.
    int64_t horizon() const;

private:
    void step(reading_options options, std::vector<received_frame>& frames);

    frame_format d_format;
    preamble_detector d_detector;
    frame_reader d_reader;
    std::vector<gr_complex> d_block;
    sample_history d_stream;
    int64_t d_end = INT64_MAX; //!< Where the stream ended.
    std::deque<sighting> d_sightings;
    bool d_reading = false; //!< Whether the reader has begun on the first sighting.
};

} // namespace gr::radcom::single_carrier
