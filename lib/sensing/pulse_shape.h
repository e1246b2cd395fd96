// SPDX-License-Identifier: GPL-3.0-or-later
// What a burst holds. Frequencies are in cycles a sample, and `noise` is the background's power.
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom::sensing
{

struct sweep {
    double centre = 0; //!< The frequency at the middle.
    double extent = 0; //!< From the first sample to the last.
    //! Whether one tone or one linear chirp explains the burst.
    bool coherent = false;
};

//! The tone or the linear chirp that fits best. A real-valued one gives its upper image.
sweep fit_chirp(const gr_complex* samples, int count, double noise);

//! A straight line through the frequencies of a burst's parts, for when no chirp fits.
sweep fit_trend(const gr_complex* samples, int count);

/*!
 * The variance of a burst's own power over its squared mean, with the noise's part taken out.
 * It is 0 for a constant envelope, about 0.2 for shaped PSK, and 1 for OFDM.
 */
struct ripple {
    double value, error;
    //! Whether clipping may be what keeps the envelope so even.
    bool flattened;
};

ripple measure_ripple(const gr_complex* samples, int count, double noise);

} // namespace gr::radcom::sensing
