// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "single_carrier/frame_format.h"

namespace gr::radcom::single_carrier
{

//! Makes frames of unit mean power, and counts them.
class modulator
{
public:
    explicit modulator(const single_carrier_config& config);

    //! Appends one frame to `samples`.
    void modulate(const uint8_t* payload, size_t bytes, std::vector<gr_complex>& samples);

private:
    frame_format d_format;
    std::vector<float> d_taps;
    int d_counter = 0;
};

} // namespace gr::radcom::single_carrier
