// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/symbol_transform.h"

namespace gr::radcom
{

//! Finds where to put the DFT window, so that a channel's echoes fit into the cyclic prefix.
class echo_locator
{
public:
    explicit echo_locator(const numerology& sizes);

    //! The delay about which the echoes fit best, from a noisy estimate of the channel.
    int centre(split_vector channel);

private:
    const numerology& d_sizes;
    symbol_transform d_transform;
    std::vector<float> d_taper, d_powers;
};

} // namespace gr::radcom
