// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/grid_cells.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/grid_cells.cc"
#include <hwy/foreach_target.h>

#include "coding/slicer-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::radcom::HWY_NAMESPACE
{

void grid_cells(const alphabet& points, const split_vector& values, int32_t* cells)
{
    const hn::RebindToSigned<lanes> integers;
    const alphabet::axis real = points.real_axis(), imag = points.imag_axis();
    for (int n = 0, count = values.size(); n < count; n += lane_count) {
        const complexes z = load(values, n);
        const floats cell = hn::MulAdd(grid_slicer::level(z.im, imag), splat(real.last + 1),
                                       grid_slicer::level(z.re, real));
        // Processors differ in what their minimum and maximum make of NaN.
        hn::StoreU(hn::ConvertTo(integers, hn::IfThenElseZero(cell >= splat(0), cell)), integers,
                   cells + n);
    }
}

} // namespace gr::radcom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::radcom
{

HWY_EXPORT(grid_cells);

void grid_cells(const alphabet& points, const split_vector& values, int32_t* cells)
{
    HWY_DYNAMIC_DISPATCH(grid_cells)(points, values, cells);
}

} // namespace gr::radcom
#endif
