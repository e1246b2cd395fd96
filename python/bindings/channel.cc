// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "channel/fader.h"

namespace gr::radcom
{
namespace
{

using path_tuple = std::tuple<std::vector<float>, std::vector<gr_complexd>, std::vector<double>>;

void bind(py::module& module)
{
    py::class_<fader, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<fader>>(module,
                                                                                          "Fader")
        .def(py::init([](const std::vector<path_tuple>& listed, int hold) {
            std::vector<fader::path> paths;
            for (const auto& [taps, phasors, frequencies] : listed)
                paths.push_back({taps, phasors, frequencies});
            return gnuradio::make_block_sptr<fader>(paths, hold);
        }))
        .def("advance", &fader::advance)
        .def("preview", [](fader& block, const ndarray<gr_complex>& samples) {
            require(samples.size() >= block.history(), "the samples must include the history");
            ndarray<gr_complex> out(samples.size() - block.history() + 1);
            block.preview(samples.data(), out.size(), out.mutable_data());
            return out;
        });
}

const topic registered("channel", bind);

} // namespace
} // namespace gr::radcom
