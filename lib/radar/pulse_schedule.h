// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

#include <gnuradio/radcom/radar_types.h>

namespace gr::radcom
{

//! One pulse of a train.
struct scheduled_pulse {
    int64_t index;
    int64_t sample; //!< It starts at sample + fraction.
    double fraction;
    int shape;
    double width;
    double offset;
    gr_complexd gain; //!< The antenna's amplitude and the carrier's phase at the start.
};

//! When each pulse of a train comes, on which carrier and how strong.
class pulse_schedule
{
public:
    explicit pulse_schedule(pulse_train train);

    const pulse_train& train() const { return d_train; }
    //! Carries on from the last pulse with other settings. No pulse starts before `earliest`.
    void set_train(pulse_train train, int64_t earliest);

    //! Whether a single burst is over. next() means nothing then.
    bool ended() const { return d_ended; }
    const scheduled_pulse& next() const { return d_next; }
    void advance();

private:
    //! A time whose fraction keeps its precision however long the stream runs.
    struct instant {
        int64_t whole = 0;
        double fraction = 0;

        instant operator+(double samples) const;
        double value() const { return double(whole) + fraction; }
    };

    static void validate(const pulse_train& train);
    void plan(int64_t earliest);
    double antenna_gain(double time) const;

    pulse_train d_train;
    int64_t d_index = 0, d_in_burst = 0; //!< Pulses that have passed: in all, and in this burst.
    instant d_last, d_burst_start;       //!< Before jitter, like d_due.
    instant d_due;
    bool d_opens_burst = true, d_ended = false;
    scheduled_pulse d_next{};
};

} // namespace gr::radcom
