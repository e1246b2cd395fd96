// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "lte/cell_transmitter.h"
#include "lte/channel_estimator.h"
#include "lte/symbols.h"

#include <pybind11/functional.h>

namespace gr::radcom::lte
{
namespace
{

using complexes = ndarray<gr_complex>;

complexes modulate(subframe_modem& modem, const complexes& grid)
{
    require(grid.size() == subframe_symbols * modem.subcarriers(), "the grid has the wrong size");
    complexes samples(modem.length());
    modem.modulate(grid.data(), samples.mutable_data());
    return samples;
}

complexes demodulate(subframe_modem& modem,
                     const complexes& samples,
                     double start,
                     double drift,
                     double frequency,
                     gr_complex dc,
                     int advance)
{
    complexes grid({subframe_symbols, modem.subcarriers()});
    modem.demodulate(samples.data(), samples.size(), {start, drift, frequency, dc, advance},
                     grid.mutable_data());
    return grid;
}

complexes map(const ndarray<uint8_t>& bits, const ndarray<uint8_t>& scrambling, int order)
{
    require(order > 0 && scrambling.size() >= bits.size(), "the scrambling is too short");
    complexes symbols(bits.size() / order);
    map_bits(bits.data(), scrambling.data(), order, symbols.size(), symbols.mutable_data());
    return symbols;
}

py::tuple equalised(const complexes& grid,
                    const complexes& channel,
                    const ndarray<float>& noise,
                    const ndarray<int32_t>& places)
{
    const int ports = int(channel.shape(0));
    require(grid.ndim() == 2 && grid.shape(0) == subframe_symbols && (ports == 1 || ports == 2) &&
                channel.size() == ports * grid.size() && noise.size() == subframe_symbols,
            "the grid, the channel and the noise do not match");
    complexes symbols(places.size());
    ndarray<float> sinr(places.size());
    equalise({grid.data(), channel.data(), noise.data(), ports, int(grid.shape(1))}, places.data(),
             places.size(), symbols.mutable_data(), sinr.mutable_data());
    return py::make_tuple(symbols, sinr);
}

ndarray<float> demap(const complexes& symbols,
                     const ndarray<float>& sinr,
                     const ndarray<uint8_t>& scrambling,
                     int order)
{
    require(order > 0 && sinr.size() == symbols.size() && scrambling.size() >= order * sinr.size(),
            "the symbols, their SINR and the scrambling do not match");
    ndarray<float> soft(order * symbols.size());
    soft_bits(symbols.data(), sinr.data(), scrambling.data(), order, symbols.size(),
              soft.mutable_data());
    return soft;
}

using model_tuple = std::tuple<ndarray<double>, ndarray<float>, ndarray<float>, ndarray<float>>;

channel_estimator make_estimator(const std::vector<model_tuple>& listed, int pilots)
{
    std::vector<delay_model> models;
    for (const auto& [values, projection, even, odd] : listed)
        models.push_back(
            {to_vector(values), to_vector(projection), {to_vector(even), to_vector(odd)}});
    return {std::move(models), pilots};
}

py::tuple estimate(channel_estimator& estimator, const complexes& raw)
{
    require(raw.size() == pilot_rows * estimator.pilots(), "the pilots have the wrong size");
    complexes channel({subframe_symbols, 6 * estimator.pilots()});
    const channel_estimate found = estimator.estimate(raw.data(), channel.mutable_data());
    return py::make_tuple(channel, found.noise, found.floor, found.power, found.evidence,
                          found.later_low, found.later_high, found.above, found.spread,
                          found.doppler_hz);
}

std::shared_ptr<cell_transmitter> make_transmitter(size_t max_bytes,
                                                   std::function<complexes(py::object)> modulate)
{
    return gnuradio::make_block_sptr<cell_transmitter>(max_bytes, [modulate](const auto* packet) {
        const py::gil_scoped_acquire held;
        if (!packet)
            return to_vector(modulate(py::none()));
        const auto* bytes = reinterpret_cast<const char*>(packet->data());
        return to_vector(modulate(py::bytes(bytes, packet->size())));
    });
}

void bind(py::module& module)
{
    py::class_<subframe_modem>(module, "Modem")
        .def(py::init<int, int>())
        .def("modulate", &modulate)
        .def("demodulate", &demodulate);
    module.def("gold_sequence",
               [](uint32_t seed, int count) { return to_array(gold_sequence(seed, count)); });
    module.def("tamed", [](const complexes& samples) {
        complexes copy(samples.size());
        copy_tamed(samples.data(), samples.size(), copy.mutable_data());
        return copy;
    });
    module.def("total", [](const complexes& part) { return total(part.data(), part.size()); });
    module.def("map_bits", &map);
    module.def("equalise", &equalised);
    py::class_<channel_estimator>(module, "Estimator")
        .def(py::init(&make_estimator))
        .def("forget", &channel_estimator::forget)
        .def("estimate", &estimate);
    module.def("soft_bits", &demap);
    py::class_<cell_transmitter, gr::block, gr::basic_block, std::shared_ptr<cell_transmitter>>(
        module, "CellTransmitter", py::multiple_inheritance())
        .def(py::init(&make_transmitter))
        .def("_dropped", &cell_transmitter::dropped);
}

const topic registered("lte", bind);

} // namespace
} // namespace gr::radcom::lte
