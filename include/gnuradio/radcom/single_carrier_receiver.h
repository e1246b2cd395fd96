// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/radcom/api.h>
#include <gnuradio/radcom/single_carrier_types.h>

namespace gr::radcom
{

/*!
 * \brief Finds single-carrier frames in a stream, measures the radar in them, and decodes them.
 *
 * Each frame gives a PDU on `packets`, with its measurements as metadata, and one of log-likelihood
 * ratios on `soft_bits`. `symbols` and `raw_symbols` give its payload's points with the radar
 * subtracted, and left in.
 */
class RADCOM_API single_carrier_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<single_carrier_receiver>;
    static sptr make(const single_carrier_config& config, single_carrier_method method);

    virtual void set_method(single_carrier_method method) = 0;
};

} // namespace gr::radcom
