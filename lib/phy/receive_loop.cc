// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/receive_loop.h"

namespace gr::radcom
{
namespace
{

//! A false burst does little harm here, since the data overrule it.
constexpr burst_limits limits{interference_stage::widest, 12, 1.8f};
//! After trouble, so many frames get the thorough treatment at once, and are all taught.
constexpr int wary_frames = 8;
//! Beyond them, one frame in so many is taught.
constexpr int refresher = 32;
//! A frame is tried again if what it taught makes its pulses fit better by this factor.
constexpr float worth_another_attempt = 1.15f;
constexpr int max_attempts = 8;
//! A frame's end is known only to about this many samples.
constexpr int leeway = 16;

} // namespace

receive_loop::receive_loop(frame_finder& finder)
    : d_finder(finder), d_front(limits), d_calm_frames(wary_frames)
{
}

void receive_loop::push(const gr_complex* samples,
                        int64_t count,
                        std::vector<received_frame>& frames)
{
    while (d_front.push(samples, count))
        advance(INT64_MAX, frames);
}

void receive_loop::finish(std::vector<received_frame>& frames)
{
    for (const int64_t end = position(); horizon() < end; advance(end, frames))
        d_front.pad();
}

int64_t receive_loop::horizon() const
{
    return std::min(d_finder.horizon(), d_reader ? d_reader->extent().begin : INT64_MAX);
}

void receive_loop::advance(int64_t stream_end, std::vector<received_frame>& frames)
{
    interference_stage& stream = interference();
    while (d_reader || (d_has_header = false, d_reader = d_finder.find(stream))) {
        const sample_range extent = d_reader->extent();
        if (extent.end - leeway > stream_end) {
            d_reader = nullptr;
        } else if (extent.end > stream.settled()) {
            break;
        } else if (!d_has_header) {
            d_has_header = d_reader->read_header(stream);
            d_reader = d_has_header ? d_reader : nullptr;
        } else {
            read_payload();
            d_finder.passed(frames.emplace_back(d_reader->result(stream)), extent);
            d_reader = nullptr;
        }
    }
    d_front.forget_before(horizon());
}

void receive_loop::read_payload()
{
    interference_stage& stream = interference();
    ++d_calm_frames;
    for (int attempt = 1;; ++attempt) {
        const auto outcome = d_reader->read_payload(stream, d_calm_frames <= wary_frames);
        if (outcome.troubled)
            d_calm_frames = 0;
        if (d_calm_frames > wary_frames && d_calm_frames % refresher != 0 &&
            !stream.radars().wants_teaching(d_reader->extent()))
            break;

        d_reader->remodulate(stream, d_belief);
        const bool learnt = stream.teach(d_belief) > worth_another_attempt;
        const bool corrected = d_front.learn_image(d_belief);
        if (outcome.proven || attempt == max_attempts ||
            !(learnt || corrected || outcome.promising))
            break;
    }
    if (d_calm_frames == 2 * refresher)
        d_calm_frames = refresher;
}

} // namespace gr::radcom
