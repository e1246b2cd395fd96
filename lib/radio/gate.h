// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/streaming.h"

#include <atomic>

namespace gr::radcom
{

//! What the blocks on either side of a radio's driver have in common.
//!
//! Nothing is sent on the message port `events`. What is connected to it ends with this block.
class gate : public gr::block
{
public:
    //! Samples that have passed in each channel. Any thread may ask, as for all the counts.
    uint64_t samples() const { return d_samples; }

protected:
    gate(const std::string& name, int channels, double sample_rate)
        : block(name, complex_streams(channels), complex_streams(channels)),
          d_sample_rate(sample_rate)
    {
        message_port_register_out(pmt::mp("events"));
    }

    const double d_sample_rate;
    std::atomic<uint64_t> d_samples{0};
};

} // namespace gr::radcom
