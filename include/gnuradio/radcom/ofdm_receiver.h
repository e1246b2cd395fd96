// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/radcom/api.h>
#include <gnuradio/radcom/ofdm_types.h>
#include <gnuradio/radcom/radar_types.h>

namespace gr::radcom
{

/*!
 * \brief Finds OFDM frames in a stream, removes a radar, and decodes them.
 *
 * Each frame gives a PDU on `packets`, with its measurements as metadata. `symbols` and
 * `raw_symbols` give its equalised payload with the radar removed, and left in. `soft_bits` gives
 * a log-likelihood ratio for each bit of an uncoded payload.
 */
class RADCOM_API ofdm_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ofdm_receiver>;
    //! With an empty `pulse` the receiver learns the shape if `learn`, and otherwise ignores any
    //! radar. `pulse_offset` is the radar's nominal carrier offset, in cycles a sample.
    static sptr make(const ofdm_config& config,
                     ofdm_method method,
                     const pulse_shape& pulse,
                     double pulse_offset,
                     bool learn);

    virtual void set_method(ofdm_method method) = 0;
    virtual void set_pulse(const pulse_shape& pulse, double pulse_offset, bool learn) = 0;
};

} // namespace gr::radcom
