// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "single_carrier/radar_estimator.h"

namespace gr::radcom::single_carrier
{

struct level_fit {
    gr_complex gain;
    //! In the units of y / gain.
    radar_levels levels;
    //! For each symbol, the chance that a radar covers it.
    std::vector<float> covered;
};

//! Estimates the paper's S and I from symbols whose gain is constant, and of which some are known.
level_fit fit_levels(const symbol_run& received);

} // namespace gr::radcom::single_carrier
