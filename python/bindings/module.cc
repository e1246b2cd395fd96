// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "dsp/vector_math.h"

#include <hwy/targets.h>

PYBIND11_MODULE(_native, module)
{
    // The blocks' base classes must be registered first.
    py::module::import("gnuradio.gr");

    for (const auto& [name, bind] : gr::radcom::topic::all()) {
        py::module submodule = module.def_submodule(name.c_str());
        bind(submodule);
    }

    module.def("vector_target", &gr::radcom::vector_target);
    module.def("use_portable_code", [](bool portable) {
        hwy::SetSupportedTargetsForTest(portable ? HWY_STATIC_TARGET : 0);
    });
}
