// SPDX-License-Identifier: GPL-3.0-or-later
// What the receive loop needs of a scheme.
#pragma once

#include "interference/interference_stage.h"

namespace gr::radcom
{

struct received_frame {
    std::vector<uint8_t> payload;
    int version = 1;
    std::optional<bool> crc_ok; //!< Version 1 has no CRC of its own.
    int counter = 0;
    int64_t start = 0;    //!< Position of its first sample.
    double frequency = 0; //!< Carrier offset, in cycles a sample.
    float snr_db = 0;
    std::vector<double> pulse_starts;
    std::vector<gr_complex> pulse_gains; //!< On the input's scale.
    std::vector<gr_complex> symbols;     //!< The equalised payload, as the decoder saw it.
    std::vector<gr_complex> raw_symbols; //!< The same with the radar left in.
    std::vector<float> soft_bits;        //!< Of a version 1 payload, positive for a 1.

    void add_pulse(const pulse_template& shape, const pulse_estimate& pulse)
    {
        pulse_starts.push_back(double(pulse.sample) + pulse.delay + shape.onset());
        pulse_gains.push_back(pulse.gain * shape.start_phase());
    }
};

//! What a frame is given only if it is asked for.
struct frame_extras {
    bool symbols = false, soft_bits = false;
};

//! Reads one frame whose start has been found.
class frame_reader
{
public:
    struct outcome {
        bool proven;    //!< The payload is right.
        bool troubled;  //!< It is wrong, or may well be.
        bool promising; //!< Another attempt may do better, even with nothing new known of a radar.
    };

    virtual ~frame_reader() = default;

    //! The samples that the next call reads: up to the header's end, and then the whole frame.
    virtual sample_range extent() const = 0;
    virtual bool read_header(interference_stage& stream) = 0;
    //! May be called again once the stream has been taught.
    virtual outcome read_payload(interference_stage& stream, bool thorough) = 0;
    //! The frame's samples, as far as the last attempt knows them.
    virtual void remodulate(const interference_stage& stream, link_belief& belief) = 0;
    virtual received_frame result(const interference_stage& stream) = 0;
};

//! Searches a stream for the starts of frames.
class frame_finder
{
public:
    virtual ~frame_finder() = default;

    //! A reader for the next frame, valid until the next call. Null if the settled samples hold
    //! no more.
    virtual frame_reader* find(const interference_stage& stream) = 0;
    //! Says that the last reader's frame was one, and lay at `where`.
    virtual void passed(const received_frame& frame, sample_range where) = 0;
    //! No frame that is still to be found starts before this.
    virtual int64_t horizon() const = 0;
};

} // namespace gr::radcom
