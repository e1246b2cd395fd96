// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/alphabet.h"

#include "coding/grid_cells.h"

namespace gr::radcom
{
namespace
{

//! The even spacing that would cover `values`, taking those within `tolerance` as one level.
alphabet::axis fit_axis(std::vector<float> values, float tolerance)
{
    std::sort(values.begin(), values.end());
    alphabet::axis axis;
    axis.origin = values.front();
    for (size_t n = 1; n < values.size(); ++n)
        axis.last += values[n] - values[n - 1] > tolerance;
    if (axis.last > 0)
        axis.step = (values.back() - values.front()) / axis.last;
    axis.inverse_step = 1 / axis.step;
    return axis;
}

} // namespace

alphabet::alphabet(std::vector<gr_complex> points) : d_points(std::move(points))
{
    require(size() >= 1 && size() <= max_size, "a constellation must have 1 to 4096 points");
    for (const gr_complex point : d_points)
        require(std::isfinite(power(point)), "a constellation's points must be finite");
    for (int bits = 1; 1 << bits <= size(); ++bits)
        if (1 << bits == size())
            d_bits = bits;

    float least = INFINITY;
    for (int a = 0; a < size(); ++a)
        for (int b = 0; b < a; ++b)
            least = std::min(least, power(d_points[a] - d_points[b]));
    d_min_distance = std::sqrt(least);
    find_grid();
}

void alphabet::find_grid()
{
    split_vector parts(size());
    float largest = 0;
    for (int m = 0; m < size(); ++m) {
        parts.set(m, d_points[m]);
        largest = std::max(largest, std::abs(d_points[m]));
    }
    const float rounding = 1e-6f * largest;
    d_real = fit_axis(parts.re, rounding);
    d_imag = fit_axis(parts.im, rounding);
    d_columns = int(d_real.last) + 1;
    if (d_columns * (int(d_imag.last) + 1) != size())
        return;

    std::vector<int> index(size(), -1);
    for (int m = 0; m < size(); ++m) {
        const int column = d_real.level(parts.re[m]), row = d_imag.level(parts.im[m]);
        const gr_complex node(d_real.origin + column * d_real.step,
                              d_imag.origin + row * d_imag.step);
        int& slot = index[row * d_columns + column];
        if (slot >= 0 || std::abs(node - d_points[m]) > rounding)
            return;
        slot = m;
    }
    d_grid_index = std::move(index);
}

void alphabet::nearest(const split_vector& values, int32_t* indices) const
{
    const int count = values.size();
    if (!is_grid()) {
        for (int n = 0; n < count; ++n)
            indices[n] = search(values[n]);
        return;
    }
    grid_cells(*this, values, indices);
    for (int n = 0; n < count; ++n)
        indices[n] = d_grid_index[indices[n]];
}

int alphabet::search(gr_complex z) const
{
    int best = 0;
    float least = INFINITY;
    for (int m = 0; m < size(); ++m) {
        // |z - x|² less |z|², which keeps its precision when z is far away.
        const gr_complex x = d_points[m];
        const float distance = power(x) - 2 * (z.real() * x.real() + z.imag() * x.imag());
        if (distance < least)
            least = distance, best = m;
    }
    return best;
}

} // namespace gr::radcom
