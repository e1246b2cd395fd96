// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "single_carrier/radar_estimator.h"

namespace gr::radcom::single_carrier
{

/*!
 * The δ that makes |w - δ basis| as even as it can be: Kåsa's circle fit, which is linear.
 *
 * It finds a signal under a radar of constant amplitude, however strong that is. A null `basis`
 * stands for ones, and δ is then the centre of the circle.
 */
gr_complex circle_shift(const gr_complex* w, const gr_complex* basis, int count);

struct pilot_fit {
    gr_complex gain, dc;
    //! In the units of y / gain.
    radar_levels levels;
};

/*!
 * Fits y = gain * pilot + dc * carrier + radar + noise with no starting point, whether the radar
 * is on for all the pilots, some or none. With an empty `carrier` there is no DC.
 */
pilot_fit first_fit(const std::vector<gr_complex>& y,
                    const std::vector<gr_complex>& pilots,
                    const std::vector<gr_complex>& carrier);

} // namespace gr::radcom::single_carrier
