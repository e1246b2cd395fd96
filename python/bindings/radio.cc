// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "radio/receive_gate.h"
#include "radio/transmit_gate.h"

#include <pybind11/functional.h>

namespace gr::radcom
{
namespace
{

template <class Gate>
auto bind_gate(py::module& module, const char* name)
{
    return py::class_<Gate, gr::block, gr::basic_block, std::shared_ptr<Gate>>(module, name)
        .def("samples", [](const Gate& gate) { return gate.samples(); })
        .def("waiting", &Gate::waiting, without_gil())
        .def("cut_off", &Gate::cut_off);
}

void bind(py::module& module)
{
    bind_gate<receive_gate>(module, "ReceiveGate")
        .def(py::init<int, double>())
        .def("gaps", &receive_gate::gaps)
        .def("end_after", &receive_gate::end_after)
        .def("expect_tag", &receive_gate::expect_tag);
    bind_gate<transmit_gate>(module, "TransmitGate")
        .def(py::init<int, double, float, double, int, transmit_gate::device_clock>())
        .def("abandon", &transmit_gate::abandon, without_gil())
        .def("clipped", &transmit_gate::clipped)
        .def("catch_up", &transmit_gate::catch_up);
}

const topic registered("radio", bind);

} // namespace
} // namespace gr::radcom
