// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/framed_transmitter.h"
#include "ofdm/modulator.h"

#include <gnuradio/radcom/ofdm_transmitter.h>

namespace gr::radcom
{

ofdm_transmitter::sptr ofdm_transmitter::make(const ofdm_config& config, int gap, float amplitude)
{
    return gnuradio::make_block_sptr<framed_transmitter<ofdm_transmitter, modulator>>(
        "ofdm_transmitter", config, gap, amplitude);
}

} // namespace gr::radcom
