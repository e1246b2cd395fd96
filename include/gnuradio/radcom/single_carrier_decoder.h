// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/radcom/api.h>
#include <gnuradio/radcom/single_carrier_types.h>
#include <gnuradio/sync_block.h>

namespace gr::radcom
{

/*!
 * \brief Decodes symbols under a radar of known amplitude and unknown phase.
 *
 * The first output holds each point's index, as int32. With `soft`, a second output holds a vector
 * of the bits' log-likelihood ratios.
 */
class RADCOM_API single_carrier_decoder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<single_carrier_decoder>;
    static sptr make(const single_carrier_model& model, single_carrier_method method, bool soft);

    virtual void set_method(single_carrier_method method) = 0;
    //! The number of points must stay as it is.
    virtual void set_model(const single_carrier_model& model) = 0;
};

} // namespace gr::radcom
