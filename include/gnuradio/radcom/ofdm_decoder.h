// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/radcom/api.h>
#include <gnuradio/radcom/ofdm_types.h>
#include <gnuradio/sync_block.h>

namespace gr::radcom
{

/*!
 * \brief Decodes frames of OFDM symbols against a known table of radar interference.
 *
 * An input item is one frame: L symbols of N subcarriers, one symbol after the other. The first
 * output holds each point's index, as int32. With `soft`, a second output holds the bits'
 * log-likelihood ratios. An `unproven` tag marks a frame whose search stopped at `max_nodes`.
 */
class RADCOM_API ofdm_decoder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<ofdm_decoder>;
    static sptr
    make(const interference_model& model, ofdm_method method, bool soft, int64_t max_nodes);

    virtual void set_method(ofdm_method method) = 0;
    //! The frame's size and the number of points must stay as they are.
    virtual void set_model(const interference_model& model) = 0;
};

} // namespace gr::radcom
