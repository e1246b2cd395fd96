// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_format.h"
#include "ofdm/tracker_kernels.h"

namespace gr::radcom
{

//! A Wiener filter across subcarriers, for echoes spread evenly over the cyclic prefix.
class channel_smoother
{
public:
    explicit channel_smoother(const frame_format& format);

    void apply(const split_vector& rough, split_vector& smooth) const
    {
        tracking::filter(d_matrix, rough, smooth);
    }
    //! The share of white noise that passes.
    float noise_share() const { return d_noise_share; }

private:
    static constexpr int taps = 24;

    tracking::band d_matrix;
    float d_noise_share = 0;
};

} // namespace gr::radcom
