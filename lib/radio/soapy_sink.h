// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/streaming.h"

#include <gnuradio/sync_block.h>

#include <atomic>
#include <functional>

namespace gr::radcom
{

//! Writes to a SoapySDR stream that its owner opens, and whose status that owner can therefore
//! read. gr-soapy's sink keeps its stream to itself, and never asks it what was lost.
class soapy_sink : public gr::sync_block
{
public:
    //! `SoapySDRDevice_writeStream`, of the library that made the device.
    using writer = int (*)(void*, void*, const void* const*, size_t, int*, long long, long);

    //! `open` gives an active stream, or 0. `close` ends it.
    soapy_sink(int channels,
               writer write,
               void* device,
               std::function<uintptr_t()> open,
               std::function<void()> close)
        : sync_block("radcom_soapy_sink", complex_streams(channels), complex_streams(0)),
          d_write(write), d_device(device), d_open(std::move(open)), d_close(std::move(close))
    {
    }

    //! Some drivers tell of them here, and not in the stream's status.
    uint64_t underflows() const { return d_underflows; }

    bool start() override
    {
        d_stream = reinterpret_cast<void*>(d_open());
        return true;
    }

    bool stop() override
    {
        d_close();
        return true;
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        if (!d_stream)
            return WORK_DONE;
        int flags = 0;
        const int taken = d_write(d_device, d_stream, inputs.data(), count, &flags, 0, timeout_us);
        d_underflows += taken == underflow;
        // A device that keeps failing takes no samples, which its supervisor notices.
        return taken >= 0 ? taken : doze();
    }

private:
    static constexpr int underflow = -7, timeout_us = 100'000;

    const writer d_write;
    void *const d_device, *d_stream = nullptr;
    const std::function<uintptr_t()> d_open;
    const std::function<void()> d_close;
    std::atomic<uint64_t> d_underflows{0};
};

} // namespace gr::radcom
