// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_range.h"
#include "ofdm/numerology.h"

#include <gnuradio/fft/fft.h>

namespace gr::radcom
{

//! Goes between the slots of an OFDM symbol and its samples.
class symbol_transform
{
public:
    explicit symbol_transform(const numerology& sizes);

    //! One period of Σ slots · exp(2πj frequency n / N). It holds until the next call.
    const gr_complex* synthesise(const split_vector& slots);
    //! The same, with the empty subcarriers filled in smoothly: a channel's taps, times N.
    const gr_complex* synthesise_channel(const split_vector& slots);

    //! Every window is then mixed down from phase 0, and scaled to keep its energy.
    void aim(const frame_timing& timing);
    sample_range window(int symbol) const
    {
        const int64_t begin = d_timing.window + int64_t(symbol) * d_sizes.symbol_length();
        return {begin, begin + d_sizes.subcarriers()};
    }
    //! The symbols whose windows overlap `samples`, of the first `count`.
    sample_range symbols_in(sample_range samples, int count) const;
    //! What `samples`, which lie at `where`, put into a symbol's slots.
    void forward(int symbol, const gr_complex* samples, sample_range where, split_vector& out);
    //! The adjoint of forward(): one window of samples.
    void back(const split_vector& slots, gr_complex* out);

private:
    gr_complex* to_bins(const split_vector& slots);

    const numerology& d_sizes;
    frame_timing d_timing{};
    std::vector<gr_complex> d_mixer;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_reverse;
};

} // namespace gr::radcom
