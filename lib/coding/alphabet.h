// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom
{

//! A constellation, prepared for finding nearest points.
class alphabet
{
public:
    static constexpr int max_size = 4096;

    //! Evenly spaced levels on one axis.
    struct axis {
        float origin = 0, step = 1, inverse_step = 1, last = 0;

        int level(float value) const
        {
            // The order of the arguments sends NaN to level 0.
            return int(std::min(last, std::max(0.f, (value - origin) * inverse_step)) + 0.5f);
        }
    };

    explicit alphabet(std::vector<gr_complex> points);

    int size() const { return int(d_points.size()); }
    //! Bits a point, or 0 if the size is not a power of two.
    int bits() const { return d_bits; }
    const std::vector<gr_complex>& points() const { return d_points; }
    gr_complex operator[](int index) const { return d_points[index]; }
    float min_distance() const { return d_min_distance; }

    //! Whether the points fill a rectangular grid, in any order. Slicing is then two roundings.
    bool is_grid() const { return !d_grid_index.empty(); }
    const axis& real_axis() const { return d_real; }
    const axis& imag_axis() const { return d_imag; }

    int nearest(gr_complex z) const
    {
        if (!is_grid())
            return search(z);
        return d_grid_index[d_imag.level(z.imag()) * d_columns + d_real.level(z.real())];
    }

    //! The same for each of `values`, whose size is a multiple of `simd_group`.
    void nearest(const split_vector& values, int32_t* indices) const;

private:
    int search(gr_complex z) const;
    void find_grid();

    std::vector<gr_complex> d_points;
    int d_bits = 0;
    float d_min_distance = 0;
    axis d_real, d_imag;
    int d_columns = 0;
    std::vector<int> d_grid_index;
};

} // namespace gr::radcom
