// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "sensing/pulse_detector.h"

namespace gr::radcom
{
namespace
{

using sensing::pulse;
using sensing::pulse_detector;

ndarray<pulse> push(pulse_detector& detector, const ndarray<gr_complex>& samples, bool last)
{
    std::vector<pulse> found;
    {
        const py::gil_scoped_release unlocked;
        found = detector.push(samples.data(), samples.size(), last);
    }
    return to_array(found);
}

void bind(py::module& module)
{
    PYBIND11_NUMPY_DTYPE(pulse, start, width, power, background, frequency, chirp, coded, certain);
    module.attr("BLOCK") = pulse_detector::block;
    py::class_<pulse_detector>(module, "PulseDetector")
        .def(py::init<double>())
        .def("push", &push)
        .def_property_readonly("searched", &pulse_detector::searched);
}

const topic registered("sensing", bind);

} // namespace
} // namespace gr::radcom
