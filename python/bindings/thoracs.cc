// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "thoracs/pulse_designer.h"
#include "thoracs/symbol_follower.h"

namespace gr::radcom
{
namespace
{

std::unique_ptr<pulse_designer>
make_designer(const ndarray<float>& mask, int shaping, int fitting, float momentum, float tolerance)
{
    return std::make_unique<pulse_designer>(to_vector(mask),
                                            design_schedule{shaping, fitting, momentum, tolerance});
}

ndarray<gr_complex> design(pulse_designer& designer,
                           const ndarray<gr_complex>& starts,
                           const ndarray<int>& bins,
                           const ndarray<gr_complex>& targets,
                           int threads)
{
    require(starts.ndim() == 2 && starts.shape(1) == designer.length() && bins.ndim() == 2 &&
                bins.shape(0) == starts.shape(0) && targets.size() == bins.size(),
            "starts, bins and targets must have a row for each pulse");
    ndarray<gr_complex> pulses({starts.shape(0), starts.shape(1)}, starts.data());
    gr_complex* out = pulses.mutable_data();
    {
        const py::gil_scoped_release released;
        designer.design(out, bins.data(), targets.data(), bins.shape(0), int(bins.shape(1)),
                        threads);
    }
    return pulses;
}

py::tuple follow(symbol_follower& follower,
                 const ndarray<gr_complexd>& raw,
                 const ndarray<double>& raw_weights,
                 const ndarray<double>& slopes,
                 const ndarray<double>& lates,
                 const ndarray<double>& powers,
                 int side,
                 double efficiency)
{
    require(raw.ndim() == 2 && raw_weights.size() == raw.size() && slopes.size() == raw.size() &&
                lates.size() == raw.shape(0) && powers.size() == raw.shape(0) && side >= 2,
            "all arrays must have a row for each pulse");
    const int count = int(raw.shape(1));
    ndarray<gr_complexd> points({raw.shape(0), raw.shape(1)}, raw.data());
    ndarray<double> weights({raw.shape(0), raw.shape(1)}, raw_weights.data());
    std::vector<bool> sound(raw.shape(0));
    {
        const py::gil_scoped_release released;
        for (size_t row = 0, at = 0; row < sound.size(); ++row, at += count)
            sound[row] = follower.follow({points.mutable_data() + at, weights.mutable_data() + at,
                                          slopes.data() + at, count, lates.data()[row],
                                          powers.data()[row], side, efficiency});
    }
    return py::make_tuple(points, weights, sound);
}

void bind(py::module& module)
{
    py::class_<pulse_designer>(module, "Designer")
        .def(py::init(&make_designer))
        .def("design", &design);
    py::class_<symbol_follower>(module, "Follower")
        .def(py::init<double, double, double, double, bool>())
        .def_property_readonly("phase", &symbol_follower::phase)
        .def_property_readonly("late", &symbol_follower::late)
        .def_property_readonly("drift", &symbol_follower::drift)
        .def("advance", &symbol_follower::advance)
        .def("restart", &symbol_follower::restart)
        .def("follow", &follow);
}

const topic registered("thoracs", bind);

} // namespace
} // namespace gr::radcom
