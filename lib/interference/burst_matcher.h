// SPDX-License-Identifier: GPL-3.0-or-later
// Tells whether a burst is a pulse of a known radar.
#pragma once

#include "interference/burst_finder.h"
#include "interference/pulse_fitter.h"
#include "interference/pulse_model.h"

#include <optional>

namespace gr::radcom
{

struct burst_match {
    pulse_estimate pulse;
    float leftover; //!< The weighted energy that the fit leaves in the burst's extent.
    bool explained; //!< Whether that is about as much as the background alone would have.
};

//! What match_burst() reads. Nothing if the burst's width rules it out.
std::optional<sample_range> match_needs(const pulse_template& shape, const burst& found);

//! Nothing if the burst is of another kind. The share `tolerance` of it may differ from the shape.
std::optional<burst_match> match_burst(const pulse_model& model,
                                       float tolerance,
                                       const burst& found,
                                       stretch& seen,
                                       pulse_fitter& fitter);

} // namespace gr::radcom
