// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "single_carrier/symbol_tracker.h"

namespace gr::radcom::single_carrier
{

struct received_frame {
    std::vector<uint8_t> payload;
    int counter = 0;
    int64_t start = 0;
    double frequency = 0; //!< In cycles a sample.
    //! Over the noise in each sample. With no steady radar, `inr_db` is minus infinity.
    double snr_db = 0, inr_db = 0;
    //! Of the frame's symbols, those that a radar covered.
    double radar_share = 0;
    //! The payload's, if they were asked for.
    std::vector<gr_complex> symbols, raw_symbols;
    std::vector<float> soft_bits;
};

struct reading_options {
    single_carrier_method method = single_carrier_method::ml;
    bool symbols = false, soft_bits = false;
};

//! Reads one frame, as its samples come in.
class frame_reader
{
public:
    enum class progress { waiting, failed, whole };

    explicit frame_reader(const frame_format& format) : d_format(format), d_tracker(format) {}

    void start(const sighting& found, reading_options options);
    //! Gets as far as the samples allow. The stream's true samples stop at `stream_end`.
    progress read(const sample_history& stream, int64_t stream_end);
    received_frame take() { return std::move(d_frame); }

private:
    int next_run_end() const;
    void measure();
    bool read_header();
    void read_payload();
    void finish();
    //! The soft bits of the run's data, mixed over the states that each symbol may be in.
    std::vector<float> soft_bits(single_carrier_method method) const;

    const frame_format& d_format;
    symbol_tracker d_tracker;
    reading_options d_options;
    std::optional<frame_header> d_header;
    received_frame d_frame;
    std::vector<int32_t> d_labels;

    //! The data symbols of the last run, and their places in it.
    std::vector<gr_complex> d_data;
    std::vector<int> d_places;
    struct {
        double noise, radar, on_ring, covered;
    } d_sums{};
};

} // namespace gr::radcom::single_carrier
