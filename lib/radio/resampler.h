// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/streaming.h"

#include <deque>

namespace gr::radcom
{

//! Resamples several streams in step, and unlike GNU Radio's own keeps no sample back at their end.
//!
//! A tag stays on its sample. With `bursts`, the filter is also emptied wherever a transmitter
//! falls silent: around a burst with a `tx_time`, and after a `tx_eob` that nothing follows. The
//! last sample out then has the `tx_eob`, and `tx_time` is put forward by the filter's delay.
class resampler : public gr::block
{
public:
    //! `taps` has `phases` values for each input sample that it spans, and peaks in its middle.
    resampler(int channels,
              double rate_in,
              double rate_out,
              const std::vector<float>& taps,
              int phases,
              bool bursts);

    void forecast(int, gr_vector_int& required) override;
    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

private:
    struct waiting_tag {
        double due; //!< As `d_time` counts.
        tag_t tag;
    };

    bool has_output() const { return size_t(d_time) + d_length <= d_held[0].size(); }
    void reset();
    void take(int count, const gr_vector_const_void_star& inputs);
    int up_to_an_edge(int count);
    void hold_tags(int count);
    void flush();
    int emit(int room, gr_vector_void_star& outputs);

    const double d_rate_in, d_step;
    const int d_phases, d_length;
    const bool d_bursts;
    //! `d_phases + 1` filters, each for a fraction of a sample later than the one before.
    std::vector<float> d_bank;

    std::vector<std::vector<gr_complex>> d_held;
    std::vector<std::deque<waiting_tag>> d_tags;
    //! Where in `d_held` the filter starts for the next output.
    double d_time = 0;
    bool d_empty = true, d_flushing = false, d_timed = false, d_between_frames = false;
    double d_idle_since = NAN;
    const pmt::pmt_t d_time_key = pmt::mp("tx_time"), d_end_key = pmt::mp("tx_eob");
};

} // namespace gr::radcom
