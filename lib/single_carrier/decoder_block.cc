// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/symbol_decoder.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/radcom/single_carrier_decoder.h>

namespace gr::radcom::single_carrier
{
namespace
{

class decoder_block : public single_carrier_decoder
{
public:
    decoder_block(const single_carrier_model& model, single_carrier_method method, int soft_bits)
        : sync_block("single_carrier_decoder",
                     io_signature::make(1, 1, sizeof(gr_complex)),
                     soft_bits ? io_signature::makev(2, 2, {4, 4 * soft_bits})
                               : io_signature::make(1, 1, 4)),
          d_model(model), d_method(method), d_decoder(model, method)
    {
    }

    void set_method(single_carrier_method method) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_decoder = {d_model, method};
        d_method = method;
    }

    void set_model(const single_carrier_model& model) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        require(model.points.size() == d_model.points.size(),
                "a new model must keep the number of points");
        d_decoder = {model, d_method};
        d_model = model;
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        const auto* y = static_cast<const gr_complex*>(inputs[0]);
        d_decoder.decode(y, count, static_cast<int32_t*>(outputs[0]));
        if (outputs.size() > 1)
            d_decoder.soft_bits(y, count, static_cast<float*>(outputs[1]));
        return count;
    }

private:
    single_carrier_model d_model;
    single_carrier_method d_method;
    symbol_decoder d_decoder;
};

} // namespace
} // namespace gr::radcom::single_carrier

namespace gr::radcom
{

single_carrier_decoder::sptr single_carrier_decoder::make(const single_carrier_model& model,
                                                          single_carrier_method method,
                                                          bool soft)
{
    const int bits = single_carrier::symbol_decoder(model, method).bits();
    require(!soft || bits > 0, "soft bits need a constellation of 2, 4, 8, ... points");
    return gnuradio::make_block_sptr<single_carrier::decoder_block>(model, method, soft ? bits : 0);
}

} // namespace gr::radcom
