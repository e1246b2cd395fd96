// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "single_carrier/decoder_kernels.h"

#include <gnuradio/radcom/single_carrier_types.h>

namespace gr::radcom::single_carrier
{

//! The decoders (4), (5) and (6), symbol by symbol. NaN and infinity give index 0 and soft bits 0.
class symbol_decoder
{
public:
    symbol_decoder(const single_carrier_model& model, single_carrier_method method);
    //! For interference whose amplitude is not known at all.
    static symbol_decoder heavy_tailed(const std::vector<gr_complex>& points,
                                       double noise_variance);

    int size() const { return int(d_problem.points.size()); }
    //! Bits a point, or 0 if the size is not a power of two.
    int bits() const { return d_bits; }

    //! `Real` is float or double.
    template <class Real>
    void decode(const std::complex<Real>* y, int64_t count, int32_t* indices);
    //! ln P(1)/P(0) of each symbol's bits, highest first, clipped to ±30.
    template <class Real>
    void soft_bits(const std::complex<Real>* y, int64_t count, float* llr);

private:
    static constexpr int chunk = 512;

    template <class Real>
    int take(const std::complex<Real>* y, int64_t count);

    ring_problem d_problem;
    double d_scale, d_radius;
    int d_bits = 0;
};

} // namespace gr::radcom::single_carrier
