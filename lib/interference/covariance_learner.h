// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/pulse_model.h"

namespace gr::radcom
{

//! What a fit left of one pulse, turned to phase 0.
struct pulse_residual {
    std::vector<gr_complex> samples;
    std::vector<float> noise; //!< The power in each that is not the radar's. Infinite if unusable.
    float strength;           //!< |gain|².
    float trust;              //!< Below 1 for an outlier.

    //! What its powers are multiplied by, to have noise of about 1.
    float weight() const;
};

/*!
 * Learns the covariance of what a radar's shape leaves of its pulses.
 *
 * The directions are the principal components of the latest residuals. Those always explain their
 * own pulses well, and the next one less so: a tail changes. So the power of the rest is measured
 * on each new pulse, before anything has been learnt from it.
 */
class covariance_learner
{
public:
    //! Notes what the model that learn() last filled in leaves of a new pulse.
    void test(pulse_residual residual, const pulse_model& model);
    //! Fills in the model's covariance.
    void learn(const std::vector<pulse_residual>& residuals, pulse_model& model);
    //! The variance that noise leaves in a sample of the shape and the directions.
    float uncertainty(int index) const { return d_uncertainty[index]; }
    //! Follows a shape that has grown by `front` samples at its start, to `length`.
    void reframe(int front, int length);

private:
    std::vector<float> d_uncertainty;
    std::vector<float> d_unforeseen, d_tested; //!< Fading sums, whose ratio is a variance.
};

} // namespace gr::radcom
