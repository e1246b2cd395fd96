// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/mixture_decoder.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/radcom/ofdm_decoder.h>

namespace gr::radcom
{
namespace
{

class decoder_block : public ofdm_decoder
{
public:
    decoder_block(mixture_decoder decoder, int symbols, bool soft, int64_t max_nodes)
        : sync_block("ofdm_decoder",
                     io_signature::make(1, 1, decoder.positions() * sizeof(gr_complex)),
                     outputs(decoder, soft)),
          d_decoder(std::move(decoder)), d_symbols(symbols), d_max_nodes(max_nodes),
          d_y(d_decoder.positions()), d_word(d_y.size()),
          d_llr(d_y.size() * d_decoder.points().bits())
    {
    }

    void set_method(ofdm_method method) override
    {
        require(method <= ofdm_method::subnone,
                "method must be optimal, subtime, subfreq or subnone");
        const gr::thread::scoped_lock lock(d_setlock);
        d_method = method;
    }

    void set_model(const interference_model& model) override
    {
        mixture_decoder decoder(model);
        const gr::thread::scoped_lock lock(d_setlock);
        require(model.symbols == d_symbols && decoder.positions() == d_decoder.positions() &&
                    decoder.points().size() == d_decoder.points().size(),
                "a new model must keep the frame's size and the number of points");
        d_decoder = std::move(decoder);
    }

    int work(int frames, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        const size_t size = d_y.size(), bits = d_decoder.points().bits();
        for (int frame = 0; frame < frames; ++frame) {
            const auto* in = static_cast<const gr_complex*>(inputs[0]) + frame * size;
            for (size_t n = 0; n < size; ++n)
                d_y[position(n)] = in[n];

            if (!d_decoder.decode(d_y.data(), d_method, d_max_nodes, d_word.data()))
                add_item_tag(0, nitems_written(0) + frame, pmt::mp("unproven"), pmt::PMT_T);
            auto* word = static_cast<int32_t*>(outputs[0]) + frame * size;
            for (size_t n = 0; n < size; ++n)
                word[n] = d_word[position(n)];

            if (outputs.size() < 2)
                continue;
            d_decoder.soft_bits(d_y.data(), d_method, d_llr.data());
            auto* llr = static_cast<float*>(outputs[1]) + frame * size * bits;
            for (size_t n = 0; n < size; ++n)
                std::copy_n(&d_llr[position(n) * bits], bits, llr + n * bits);
        }
        return frames;
    }

private:
    static io_signature::sptr outputs(const mixture_decoder& decoder, bool soft)
    {
        const int size = decoder.positions() * 4, bits = decoder.points().bits();
        require(!soft || bits > 0, "soft bits need a constellation of 2, 4, 8, ... points");
        return soft ? io_signature::makev(2, 2, {size, size * bits})
                    : io_signature::make(1, 1, size);
    }

    //! From the stream's order (L, N) to the decoder's (N, L).
    size_t position(size_t n) const
    {
        const size_t subcarriers = d_y.size() / d_symbols;
        return n % subcarriers * d_symbols + n / subcarriers;
    }

    mixture_decoder d_decoder;
    ofdm_method d_method = ofdm_method::optimal;
    const int d_symbols;
    const int64_t d_max_nodes;
    std::vector<gr_complex> d_y;
    std::vector<int32_t> d_word;
    std::vector<float> d_llr;
};

} // namespace

ofdm_decoder::sptr ofdm_decoder::make(const interference_model& model,
                                      ofdm_method method,
                                      bool soft,
                                      int64_t max_nodes)
{
    auto block = gnuradio::make_block_sptr<decoder_block>(mixture_decoder(model), model.symbols,
                                                          soft, max_nodes);
    block->set_method(method);
    return block;
}

} // namespace gr::radcom
