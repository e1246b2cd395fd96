// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/framed_transmitter.h"
#include "single_carrier/modulator.h"

#include <gnuradio/radcom/single_carrier_transmitter.h>

namespace gr::radcom
{

single_carrier_transmitter::sptr
single_carrier_transmitter::make(const single_carrier_config& config, int gap, float amplitude)
{
    return gnuradio::make_block_sptr<
        framed_transmitter<single_carrier_transmitter, single_carrier::modulator>>(
        "single_carrier_transmitter", config, gap, amplitude);
}

} // namespace gr::radcom
