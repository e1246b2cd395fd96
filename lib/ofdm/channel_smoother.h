// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/numerology.h"
#include "ofdm/tracker_kernels.h"

namespace gr::radcom
{

//! A Wiener filter across subcarriers, for echoes spread evenly over the cyclic prefix.
class channel_smoother
{
public:
    //! It reads the slots in which `given` is 1, about one in `spacing`, and writes all live ones.
    channel_smoother(const numerology& sizes, const std::vector<float>& given, int spacing);

    void apply(const split_vector& rough, split_vector& smooth) const
    {
        tracking::filter(d_matrix, rough, smooth);
    }
    //! The share of white noise that passes.
    float noise_share() const { return d_noise_share; }

private:
    tracking::band d_matrix;
    float d_noise_share = 0;
};

} // namespace gr::radcom
