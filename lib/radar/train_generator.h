// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/pulse_renderer.h"
#include "radar/pulse_schedule.h"

#include <deque>

namespace gr::radcom
{

//! The samples of a pulse train. They do not depend on how many are asked for at a time.
class train_generator
{
public:
    train_generator(pulse_train train, float amplitude);

    const pulse_train& train() const { return d_schedule.train(); }
    void set_train(pulse_train train);
    void set_amplitude(float amplitude);

    //! Writes the next `count` samples, and returns the pulses that start in them.
    std::vector<scheduled_pulse> generate(gr_complex* out, int64_t count);

private:
    struct active_pulse {
        scheduled_pulse pulse;
        std::vector<gr_complex> samples;
    };

    pulse_schedule d_schedule;
    pulse_renderer d_renderer;
    float d_amplitude = 1;
    int64_t d_position = 0;
    std::deque<active_pulse> d_active; //!< Rendered, and not yet wholly sent.
};

} // namespace gr::radcom
