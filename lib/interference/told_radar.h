// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/pulse_fitter.h"
#include "interference/pulse_model.h"
#include "interference/stretch.h"

#include <gnuradio/fft/fft.h>

namespace gr::radcom
{

//! A radar whose shape is given. A matched filter finds its pulses, and its carrier is followed.
class told_radar
{
public:
    //! The carrier is followed this far from where it was said to be, in cycles a sample.
    static constexpr double max_carrier_error = 0.06;

    told_radar(const pulse_shape& shape, double offset);

    const std::shared_ptr<const pulse_model>& model() const { return d_model; }

    //! What search() reads.
    sample_range needs(sample_range firsts) const;
    //! The pulses that stand out, and whose templates begin within `firsts`. They have no gains.
    std::vector<pulse_estimate> search(const stretch& seen, sample_range firsts);

    void follow_carrier(const pulse_fitter::result& fit);
    //! Moves the model's carrier, if the evidence says that it is off.
    void retune();

private:
    void tune();
    void match(const gr_complex* samples, int count);
    void pick_peaks(int64_t origin, int count, std::vector<pulse_estimate>& found) const;

    pulse_shape d_shape;
    double d_nominal_offset, d_carrier, d_carrier_information = 0;
    int d_surprises = 0;
    std::shared_ptr<const pulse_model> d_model;

    int d_margin, d_overlap, d_block; //!< Of overlap and save, in samples.
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_reverse;
    std::vector<gr_complex> d_filters[2]; //!< For the delays 0 and 1/2.
    std::vector<float> d_matched[2];      //!< Energy that the template explains at each position.
    std::vector<double> d_energy;         //!< Running sum of the block's power.
};

} // namespace gr::radcom
