// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "phy/canceller.h"

namespace gr::radcom
{
namespace
{

ndarray<gr_complex> push(canceller& self, const ndarray<gr_complex>& samples, bool last)
{
    std::vector<gr_complex> cleaned;
    {
        const py::gil_scoped_release released;
        cleaned.reserve(samples.size());
        self.push(samples.data(), samples.size(), last, cleaned);
    }
    return to_array(cleaned);
}

void bind(py::module& module)
{
    py::class_<canceller>(module, "Canceller")
        .def(py::init<int>())
        .def("set_learning", &canceller::set_learning)
        .def("push", &push)
        .def_property_readonly("cancelled",
                               [](const canceller& self) { return self.pulses().cancelled; })
        .def_property_readonly("blanked",
                               [](const canceller& self) { return self.pulses().blanked; });
    module.attr("MAX_WIDTH") = interference_stage::widest;
}

const topic registered("interference", bind);

} // namespace
} // namespace gr::radcom
