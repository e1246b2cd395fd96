// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/stream_receiver.h"

#include <utility>

namespace gr::radcom::single_carrier
{
namespace
{

constexpr int block = preamble_detector::block;
//! The filter reads this far before a sighting, and a little more as the timing is corrected.
constexpr int lead = 4 * frame_format::reach;

} // namespace

stream_receiver::stream_receiver(const single_carrier_config& config)
    : d_format(config), d_detector(d_format), d_reader(d_format), d_stream(block)
{
}

void stream_receiver::push(const gr_complex* samples,
                           int64_t count,
                           reading_options options,
                           std::vector<received_frame>& frames)
{
    while (count > 0) {
        const int taken = int(std::min<int64_t>(count, block - d_block.size()));
        d_block.insert(d_block.end(), samples, samples + taken);
        samples += taken, count -= taken;
        if (d_block.size() == block)
            step(options, frames);
    }
}

void stream_receiver::finish(reading_options options, std::vector<received_frame>& frames)
{
    d_end = position();
    while (horizon() < d_end) {
        d_block.resize(block, d_detector.dc());
        step(options, frames);
    }
    d_end = INT64_MAX;
}

int64_t stream_receiver::horizon() const
{
    return (d_sightings.empty() ? d_detector.horizon() : int64_t(d_sightings.front().time)) - lead;
}

// The detector keeps searching inside a frame. A frame cut short by lost samples therefore does
// not hide the one after it.
void stream_receiver::step(reading_options options, std::vector<received_frame>& frames)
{
    d_stream.append_finite(d_block.data(), block, d_detector.dc());
    d_detector.scan(d_stream.at(d_stream.end() - block), d_sightings);
    d_block.clear();

    for (; !d_sightings.empty(); d_sightings.pop_front(), d_reading = false) {
        if (!std::exchange(d_reading, true))
            d_reader.start(d_sightings.front(), options);
        const frame_reader::progress state = d_reader.read(d_stream, d_end);
        if (state == frame_reader::progress::waiting)
            break;
        if (state == frame_reader::progress::whole)
            frames.push_back(d_reader.take());
    }
    d_stream.forget_before(horizon());
}

} // namespace gr::radcom::single_carrier
