// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/radcom/api.h>
#include <gnuradio/radcom/single_carrier_types.h>

namespace gr::radcom
{

/*!
 * \brief Turns each packet into one frame, followed by `gap` samples of silence.
 *
 * Packets come as PDUs on `packets`, or as a byte stream cut by `packet_len` tags. The tags
 * `tx_sob` and `tx_eob` mark each burst, and a packet's `tx_time` moves to its first sample.
 */
class RADCOM_API single_carrier_transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<single_carrier_transmitter>;
    static sptr make(const single_carrier_config& config, int gap, float amplitude = 1);

    //! The RMS amplitude of a frame.
    virtual void set_amplitude(float amplitude) = 0;
    //! Packets that were malformed, too long, or came while the queue was full.
    virtual uint64_t dropped() const = 0;
};

} // namespace gr::radcom
