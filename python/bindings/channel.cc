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
        }));
}

const topic registered("channel", bind);

} // namespace
} // namespace gr::radcom
