// SPDX-License-Identifier: GPL-3.0-or-later
// Whether a span is stronger than what lies on both sides of it.
#pragma once

#include "sensing/stretch.h"

namespace gr::radcom::sensing
{

struct contrast {
    double background; //!< Its power.
    //! The log-likelihood ratio of two powers against one. Noise passes x with a chance near e^-x.
    double evidence;
};

/*!
 * Against the flanks, each taken as far as its power stays the same: so up to the next pulse, or
 * to the end of a link's frame. Evidence below `needed` is only an upper bound.
 */
contrast against_flanks(const stretch& signal, span pulse, double needed);

//! Against all that lies within several widths, whatever it holds.
contrast against_surroundings(const stretch& signal, span pulse);

} // namespace gr::radcom::sensing
