// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_format.h"

#include <gnuradio/fft/fft.h>

namespace gr::radcom
{

//! Turns packets into frames of unit mean power, and numbers them.
class modulator
{
public:
    explicit modulator(const ofdm_config& config);

    //! Appends one frame to `out`.
    void modulate(const uint8_t* payload, size_t bytes, std::vector<gr_complex>& out);

private:
    frame_format d_format;
    fft::fft_complex_rev d_transform;
    int d_counter = 0;
};

} // namespace gr::radcom
