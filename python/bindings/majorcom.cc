// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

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
                        const std::optional<ndarray<gr_complex>>& overlap)
{
    require(heard.ndim() == 3 && channel.ndim() == 4, "heard needs 3 axes, and channel 4");
    const py::ssize_t pulses = heard.shape(0), carriers = heard.shape(1);
    require((channel.shape(1) == 1 || channel.shape(1) == carriers) &&
                channel.shape(2) == heard.shape(2),
            "channel does not fit heard");
    require(!overlap || (overlap->ndim() == 3 && overlap->shape(1) == carriers &&
                         overlap->shape(2) == carriers),
            "overlap does not fit heard");
    const pulse_batch batch{
        size_t(pulses),           int(carriers),
        int(heard.shape(2)),      int(channel.shape(3)),
        int(channel.shape(1)),    entries(heard, pulses),
        entries(channel, pulses), overlap ? entries(*overlap, pulses) : per_pulse{nullptr, 0}};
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

void bind(py::module& module)
{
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
