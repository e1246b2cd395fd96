// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::radcom
{

template <class T>
using ndarray = py::array_t<T, py::array::c_style | py::array::forcecast>;

//! For setters that wait on a block's lock: its thread may in turn be waiting for Python.
using without_gil = py::call_guard<py::gil_scoped_release>;

template <class T>
std::vector<T> to_vector(const ndarray<T>& values)
{
    return {values.data(), values.data() + values.size()};
}

template <class T>
ndarray<T> to_array(const std::vector<T>& values)
{
    return ndarray<T>(values.size(), values.data());
}

void bind_radar(py::module& module);
void bind_ofdm(py::module& module);

} // namespace gr::radcom
