// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/callback_blocks.h"
#include "common/framed_transmitter.h"

namespace gr::radcom
{
namespace
{

struct calling_modulator {
    explicit calling_modulator(const burst_transmitter::modulator& function) : call(function) {}

    void modulate(const uint8_t* payload, size_t size, std::vector<gr_complex>& samples) const
    {
        samples = call({payload, payload + size});
    }

    const burst_transmitter::modulator call;
};

} // namespace

burst_transmitter::sptr burst_transmitter::make(const std::string& name, modulator modulate)
{
    using framed = framed_transmitter<burst_transmitter, calling_modulator>;
    return gnuradio::make_block_sptr<framed>(name.c_str(), modulate, 0, 1.f);
}

} // namespace gr::radcom
