// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_reader.h"
#include "phy/front_end.h"

namespace gr::radcom
{

/*!
 * From a stream of samples to frames, for any scheme. The result does not depend on how the stream
 * is cut.
 *
 * What a frame decodes to is modulated again and taught to the front end and the interference
 * stage. A frame that failed is then tried again. While frames come through at the first attempt,
 * most of that is skipped.
 */
class receive_loop
{
public:
    explicit receive_loop(frame_finder& finder);

    interference_stage& interference() { return d_front.interference(); }
    //! Of the next sample to be pushed.
    int64_t position() const { return d_front.position(); }

    //! Appends the frames that these samples complete.
    void push(const gr_complex* samples, int64_t count, std::vector<received_frame>& frames);
    //! Ends the stream, and appends the whole frames that were still held back.
    void finish(std::vector<received_frame>& frames);

private:
    int64_t horizon() const;
    void advance(int64_t stream_end, std::vector<received_frame>& frames);
    void read_payload();

    frame_finder& d_finder;
    front_end d_front;
    frame_reader* d_reader = nullptr;
    bool d_has_header = false;
    int d_calm_frames; //!< Since the last that gave trouble.
    link_belief d_belief;
};

} // namespace gr::radcom
