// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/alphabet.h"

namespace gr::radcom
{

/*!
 * Goes between constellation points and soft bits, which are positive for a 1.
 *
 * Soft bits lie in planes: the highest bit of every point, then the next bit of every point, and
 * so on. There must be at least `simd_group` points.
 */
class soft_mapper
{
public:
    //! No noise is known well enough for a soft bit to be surer than this.
    static constexpr float certain = 30;

    //! A point is the sum of one from each part. Square QAM has two, which makes it quick.
    struct part {
        std::vector<gr_complex> points;
        int bits;
    };

    explicit soft_mapper(const alphabet& points);

    int bits() const { return d_bits; }

    //! Max-log soft bits for noise of variance 1, and each value's squared distance from its
    //! nearest point.
    void demap(const split_vector& values, float* soft, float* errors) const;
    //! Scales those soft bits by `weights`, the reciprocal of each point's noise variance.
    void weigh(const float* weights, int count, float* soft) const;
    //! The mean and variance of each point, given its value and weight, and what the soft bits
    //! `priors` say of it from elsewhere.
    void expect(const split_vector& values,
                const float* weights,
                const float* priors,
                split_vector& means,
                float* variances) const;

    //! The noise variance at which the mean of demap()'s errors is `error`. It is the larger of
    //! the two, since noise also carries values towards wrong points.
    float noise_behind(float error) const;

private:
    int d_bits;
    std::vector<part> d_parts;
    std::vector<float> d_errors; //!< The mean error for noise that rises in even steps of dB.
};

} // namespace gr::radcom
