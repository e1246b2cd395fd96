// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "majorcom/pulse_sums.h"
#include "majorcom/word_search.h"

#include <optional>

namespace gr::radcom
{
namespace
{

per_pulse entries(const ndarray<gr_complex>& values, py::ssize_t pulses)
{
    require(values.shape(0) == 1 || values.shape(0) == pulses, "need 1 entry, or 1 a pulse");
    return {values.data(), values.shape(0) > 1 ? size_t(values.size() / pulses) : 0};
}

template <class Search>
ndarray<int32_t> decode(const Search& search,
                        const ndarray<gr_complex>& heard,
                        const ndarray<gr_complex>& channel,
                        const std::optional<ndarray<gr_complex>>& overlap,
                        const std::optional<ndarray<int32_t>>& shifts)
{
    require(heard.ndim() == 3 && channel.ndim() == 4, "heard needs 3 axes, and channel 4");
    const py::ssize_t pulses = heard.shape(0), carriers = heard.shape(1);
    require((channel.shape(1) == 1 || channel.shape(1) == carriers) &&
                channel.shape(2) == heard.shape(2),
            "channel does not fit heard");
    require(!overlap || (overlap->ndim() == 3 && overlap->shape(1) == carriers &&
                         overlap->shape(2) == carriers),
            "overlap does not fit heard");
    require(!shifts || (shifts->size() == pulses && !overlap), "shifts do not fit heard");
    const pulse_batch batch{size_t(pulses),
                            int(carriers),
                            int(heard.shape(2)),
                            int(channel.shape(3)),
                            int(channel.shape(1)),
                            entries(heard, pulses),
                            entries(channel, pulses),
                            overlap ? entries(*overlap, pulses) : per_pulse{nullptr, 0},
                            shifts ? shifts->data() : nullptr};
    ndarray<int32_t> words({pulses, channel.shape(3)});
    int32_t* out = words.mutable_data();
    {
        const py::gil_scoped_release released;
        search.decode(batch, out);
    }
    return words;
}

list_search make_list_search(const ndarray<int32_t>& sets, const ndarray<int32_t>& allocations)
{
    return {int(sets.shape(1)), int(allocations.shape(1)), to_vector(sets), to_vector(allocations)};
}

ndarray<gr_complex> measure(carrier_meter& meter,
                            const std::vector<ndarray<gr_complex>>& rows,
                            const ndarray<gr_complex>& dc,
                            const ndarray<double>& starts,
                            const ndarray<double>& turns,
                            double frequency)
{
    require(size_t(dc.size()) == rows.size() && turns.size() == starts.size(), "the sizes differ");
    ndarray<gr_complex> heard({starts.size(), py::ssize_t(meter.carriers()), dc.size()});
    std::vector<const gr_complex*> samples(rows.size());
    meter.tune(frequency);
    for (py::ssize_t pulse = 0; pulse < starts.size(); ++pulse) {
        const double start = starts.data()[pulse], whole = std::rint(start);
        for (size_t row = 0; row < rows.size(); ++row) {
            require(whole >= 0 && whole + meter.length() <= rows[row].size(), "a pulse is outside");
            samples[row] = rows[row].data() + int64_t(whole);
        }
        meter.measure(samples, dc.data(), start - whole, turns.data()[pulse],
                      heard.mutable_data(pulse));
    }
    return heard;
}

decoded_pulses decoded(const ndarray<gr_complex>& heard, const ndarray<int32_t>& words)
{
    require(heard.ndim() == 3 && words.ndim() == 2 && words.shape(0) == heard.shape(0),
            "there must be a word for each pulse");
    return {int(heard.shape(0)), int(heard.shape(1)), int(heard.shape(2)),
            int(words.shape(1)), heard.data(),        words.data()};
}

py::tuple compare_pulses(const ndarray<gr_complex>& heard,
                         const ndarray<int32_t>& words,
                         const ndarray<gr_complex>& channel)
{
    const decoded_pulses pulses = decoded(heard, words);
    require(channel.size() == pulses.carriers * pulses.receivers * pulses.antennas,
            "channel does not fit heard");
    const carrier_matches found = compare(pulses, channel.data());
    return py::make_tuple(to_array(found.carriers), to_array(found.matches),
                          to_array(found.energies), to_array(found.firsts));
}

py::tuple sum_pulses(const ndarray<gr_complex>& heard, const ndarray<int32_t>& words)
{
    const decoded_pulses pulses = decoded(heard, words);
    const channel_sums sums = sum_for_channel(pulses);
    return py::make_tuple(
        ndarray<double>({pulses.carriers, pulses.antennas, pulses.antennas}, sums.gram.data()),
        ndarray<gr_complexd>({pulses.carriers, pulses.antennas, pulses.receivers},
                             sums.match.data()),
        sums.energy, sums.used);
}

void bind(py::module& module)
{
    py::class_<carrier_meter>(module, "CarrierMeter")
        .def(py::init<int, int>())
        .def("measure", &measure);
    module.def("compare", &compare_pulses);
    module.def("sum_for_channel", &sum_pulses);
    py::class_<subset_programme>(module, "SubsetProgramme")
        .def(py::init<const std::vector<int>&>())
        .def("decode", &decode<subset_programme>);
    py::class_<list_search>(module, "ListSearch")
        .def(py::init(&make_list_search))
        .def("decode", &decode<list_search>);
}

const topic registered("majorcom", bind);

} // namespace
} // namespace gr::radcom
