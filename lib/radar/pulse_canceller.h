// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/dc_tracker.h"
#include "dsp/sample_history.h"
#include "interference/pulse_fitter.h"

#include <gnuradio/fft/fft.h>

#include <deque>
#include <memory>

namespace gr::radcom
{

/*!
 * Finds the pulses of a known shape that stand out of a stream, and subtracts them. It knows
 * nothing of the link underneath, so each pulse leaves about two samples' worth of the link's
 * energy behind, however strong it was. It also follows the radar's carrier and the DC offset.
 *
 * It works in blocks at fixed positions, so how the input is cut makes no difference.
 */
class pulse_canceller
{
public:
    //! The radar's carrier is followed this far from where it was said to be, in cycles a sample.
    static constexpr double max_carrier_error = 0.06;

    //! Readers may look `lead_in` samples back from the start of the stream.
    explicit pulse_canceller(int lead_in);

    //! With an empty shape, only the DC offset is followed.
    void set_pulse(const pulse_shape& shape, double offset);
    //! Goes back to `position`, and on from there with a shape that holds its own carrier.
    void restart(std::shared_ptr<const pulse_template> shape, int64_t position);

    //! Samples that are not finite, or absurdly large, are replaced by silence.
    void push(const gr_complex* samples, int count);
    //! Samples that step() still waits for.
    int wanted() const;
    //! Works through one block.
    void step();
    void forget_before(int64_t position);

    //! No later step changes cleaned() before this position, or finds a pulse that reaches it.
    int64_t settled() const { return d_position - pulse_fitter::max_shift; }
    //! Both still hold the DC offset.
    const sample_history& raw() const { return d_raw; }
    const sample_history& cleaned() const { return d_cleaned; }
    gr_complex dc() const { return d_dc.value(); }
    const std::deque<pulse_estimate>& pulses() const { return d_pulses; }
    //! Whether pulses() were fitted with a carrier of their own, and not the shape's.
    bool follows_carrier() const { return !d_shape.samples.empty(); }
    //! Null if no shape was given.
    const std::shared_ptr<const pulse_template>& shape() const { return d_template; }

private:
    void use(std::shared_ptr<const pulse_template> shape);
    void match();
    void cancel_peaks();
    void follow_carrier(const pulse_fitter::result& fit);
    void retune();

    sample_history d_raw, d_cleaned;
    dc_tracker d_dc;
    std::deque<pulse_estimate> d_pulses;
    int64_t d_position = 0, d_averaged = 0;
    int d_block = 1024; //!< Samples that a step reads.
    int d_margin = 0;   //!< How many of them lie before d_position.
    int d_hop = 1024;   //!< How far a step moves on.

    pulse_shape d_shape; //!< Empty if the carrier is not followed.
    double d_nominal_offset = 0;
    std::shared_ptr<const pulse_template> d_template;
    std::unique_ptr<fft::fft_complex_fwd> d_forward;
    std::unique_ptr<fft::fft_complex_rev> d_reverse;
    std::vector<gr_complex> d_filters[2]; //!< For the delays 0 and 1/2.
    std::vector<float> d_matched[2];      //!< Energy that the template explains at each position.
    std::vector<double> d_energy;         //!< Running sum of the block's power.
    pulse_fitter d_fitter;

    double d_carrier_information = 0, d_carrier = 0;
    int d_surprises = 0;
};

} // namespace gr::radcom
