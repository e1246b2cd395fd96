// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/packet_codec.h"
#include "phy/frame_reader.h"

namespace gr::radcom
{

//! A scheme's part in reading a coded frame: between samples and soft bits, positive for a 1.
class demodulator
{
public:
    virtual ~demodulator() = default;

    //! The frame's samples up to the header's end, or all of them after expect().
    virtual sample_range extent() const = 0;
    //! The mean power of those samples, with the noise and without any pulse.
    virtual float power() const = 0;
    //! Turns from the header to the payload.
    virtual void expect(const coded_header& header) = 0;

    //! `trusting` is for a baseline, which takes the noise to be what `samples` says.
    virtual void
    demodulate(const cleaned_samples& samples, bool trusting, std::vector<float>& soft) = 0;
    //! The frame's samples, given what the decoder adds to the last soft bits. That also helps
    //! the next demodulate() to find the channel.
    virtual void remodulate(const std::vector<float>& priors,
                            const interference_stage& stream,
                            link_belief& belief) = 0;
    //! Fills in the frame's start, carrier and SNR, and its symbols if they are wanted.
    virtual void measure(const interference_stage& stream, bool symbols, received_frame& frame) = 0;
};

//! Reads version 2 of any scheme's frame.
class coded_reader : public frame_reader
{
public:
    explicit coded_reader(demodulator& scheme) : d_scheme(scheme) {}

    //! Makes it a receiver that ignores or blanks pulses, or with none the best that it can be.
    void set_baseline(std::optional<treatment> baseline) { d_baseline = baseline; }
    void set_extras(frame_extras extras) { d_extras = extras; }

    sample_range extent() const override { return d_scheme.extent(); }
    bool read_header(interference_stage& stream) override;
    outcome read_payload(interference_stage& stream, bool thorough) override;
    void remodulate(const interference_stage& stream, link_belief& belief) override;
    received_frame result(const interference_stage& stream) override;

private:
    void demodulate(interference_stage& stream, bool afresh, bool thorough);

    demodulator& d_scheme;
    std::optional<treatment> d_baseline;
    frame_extras d_extras;
    coded_header d_header;
    packet_codec d_codec;
    cleaned_samples d_cleaned;
    std::vector<float> d_soft, d_priors;
    int d_attempts = 0;
    bool d_proven = false;
    float d_doubtful = 1; //!< The share of the bits that were in doubt after the best attempt.
};

} // namespace gr::radcom
