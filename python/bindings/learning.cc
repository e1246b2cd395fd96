// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "interference/blind_canceller.h"

namespace gr::radcom
{
namespace
{

ndarray<gr_complex> push(blind_canceller& canceller, const ndarray<gr_complex>& samples, bool last)
{
    std::vector<gr_complex> cleaned;
    {
        const py::gil_scoped_release released;
        cleaned.reserve(samples.size());
        canceller.push(samples.data(), samples.size(), last, cleaned);
    }
    return to_array(cleaned);
}

void bind(py::module& module)
{
    py::class_<blind_canceller>(module, "Canceller")
        .def(py::init<int>())
        .def("set_learning", &blind_canceller::set_learning)
        .def("push", &push)
        .def_property_readonly("cancelled",
                               [](const blind_canceller& self) { return self.pulses().cancelled; })
        .def_property_readonly("blanked",
                               [](const blind_canceller& self) { return self.pulses().blanked; });
    module.attr("MAX_WIDTH") = burst_finder::widest;
}

const topic registered("learning", bind);

} // namespace
} // namespace gr::radcom
