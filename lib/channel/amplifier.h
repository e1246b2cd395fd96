// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

#include <gnuradio/sync_block.h>

namespace gr::radcom
{

/*!
 * Rapp's soft limiter with a smoothness of 2, and Saleh's curve for the phase.
 *
 * With u the input's power over `saturation`, the gain is (1 + u²)^(-1/4), and the phase turns by
 * `turn` 2u / (1 + u) radians.
 */
class amplifier : public gr::sync_block
{
public:
    amplifier(float saturation, float turn)
        : sync_block("radcom_amplifier",
                     io_signature::make(1, 1, sizeof(gr_complex)),
                     io_signature::make(1, 1, sizeof(gr_complex))),
          d_saturation(saturation), d_turn(turn)
    {
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const gr_complex*>(inputs[0]);
        std::transform(in, in + count, static_cast<gr_complex*>(outputs[0]), [this](gr_complex x) {
            const float drive = power(x) / d_saturation, angle = d_turn * 2 * drive / (1 + drive);
            return x * gr_complex(std::cos(angle), std::sin(angle)) /
                   std::sqrt(std::hypot(1.f, drive));
        });
        return count;
    }

private:
    const float d_saturation, d_turn;
};

} // namespace gr::radcom
