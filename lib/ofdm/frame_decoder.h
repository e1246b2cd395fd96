// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/burst_eraser.h"

namespace gr::radcom
{

struct received_frame {
    std::vector<uint8_t> payload;
    int counter;
    int64_t start;    //!< Position of its first sample.
    double frequency; //!< Carrier offset, in cycles a sample.
    float snr_db;
    std::vector<double> pulse_starts;
    std::vector<gr_complex> pulse_gains; //!< On the input's scale.
    std::vector<gr_complex> symbols;     //!< The equalised payload, as the decoder saw it.
    std::vector<gr_complex> raw_symbols; //!< The same with the radar left in.
    std::vector<float> soft_bits;        //!< Of the payload, positive for a 1.
};

//! What a frame is given only if it is asked for.
struct frame_extras {
    bool symbols = false, soft_bits = false;
};

/*!
 * Decodes one frame. Channel, pulses and data are estimated in turn, each with the others' help:
 * first over the training symbols, then symbol by symbol, and at last with the whole frame's
 * channel estimate.
 */
class frame_decoder
{
public:
    explicit frame_decoder(const frame_format& format);

    //! The canceller must have settled up to here before the first `symbols` can be read.
    int64_t end_of(const frame_timing& timing, int symbols) const;

    std::optional<frame_header> read_header(const pulse_canceller& stream,
                                            const burst_list& bursts,
                                            const frame_timing& timing);
    //! Whether the canceller's pulse shape has changed since read_header().
    bool outdated(const pulse_canceller& stream) const
    {
        return stream.shape() != d_remover.shape();
    }
    //! Carries on from read_header().
    received_frame read_payload(const pulse_canceller& stream,
                                const burst_list& bursts,
                                frame_header header,
                                ofdm_method method,
                                frame_extras extras);
    //! The frame that was read last.
    frame_grid& grid() { return d_grid; }
    const burst_eraser& eraser() const { return d_eraser; }

private:
    void train();
    bool fits(const equalised_symbol& symbol, float deviations) const;
    bool worth_hunting(int symbol) const;
    void add_soft_bits(const equalised_symbol& seen, int symbol, std::vector<float>& soft) const;
    const equalised_symbol& clean(int symbol);
    const equalised_symbol& baseline(const sample_history& raw, int symbol, bool blank);

    const frame_format& d_format;
    frame_grid d_grid;
    pulse_remover d_remover;
    burst_eraser d_eraser;
    std::vector<float> d_soft;
    std::vector<gr_complex> d_window;
    split_vector d_slots;
    std::vector<int32_t> d_nearest;
};

} // namespace gr::radcom
