// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

#include <gnuradio/fft/fft.h>

namespace gr::radcom::lte
{

constexpr int subframe_symbols = 14;

//! Copies samples, with 0 for each I or Q that is not finite or would overflow later.
void copy_tamed(const gr_complex* samples, int64_t count, gr_complex* out);
gr_complex total(const gr_complex* samples, int count);

//! Where a subframe lies in a run of samples, and what the radios have done to it.
struct subframe_timing {
    double start;     //!< Of the first prefix, in samples.
    double drift;     //!< By how much of a sample each sample is too long.
    double frequency; //!< In cycles a sample.
    gr_complex dc;
    int advance; //!< Samples by which each window reaches into its prefix.
};

//! Between a subframe's samples and its grid of (symbols, subcarriers), with the normal prefix.
//! A full grid of unit power has samples of unit power.
class subframe_modem
{
public:
    subframe_modem(int size, int subcarriers);

    int subcarriers() const { return d_subcarriers; }
    int length() const { return 15 * d_size; }
    void modulate(const gr_complex* grid, gr_complex* samples);
    //! Samples beyond either end of the `count` are taken as zeros.
    void demodulate(const gr_complex* samples, int64_t count, subframe_timing at, gr_complex* grid);

private:
    int prefix(int symbol) const { return (symbol % 7 ? 9 : 10) * d_size / 128; }

    const int d_size, d_subcarriers;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_inverse;
};

} // namespace gr::radcom::lte
