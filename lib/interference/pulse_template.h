// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/pulse_renderer.h"

#include <memory>

namespace gr::radcom
{

//! A pulse that was found in a stream.
struct pulse_estimate {
    int64_t sample = 0; //!< It starts at sample + delay.
    double delay = 0;
    gr_complex gain = 0;
    double frequency = 0; //!< Of its carrier beyond the template's, in cycles a sample.

    //! Moves the pulse, and keeps `delay` in [0, 1).
    void shift(double samples)
    {
        const double whole = std::floor(delay + samples);
        sample += int64_t(whole);
        delay += samples - whole;
    }
    //! Position of the first sample that pulse_template::render() writes.
    int64_t first() const { return sample - pulse_renderer::spread; }
    double after(const pulse_estimate& other) const
    {
        return double(sample - other.sample) + delay - other.delay;
    }
};

//! A pulse shape as the receiver sees it, tabulated so that any delay is cheap.
class pulse_template
{
public:
    static constexpr int max_width = 4096;
    static constexpr int max_length = padded(max_width + 2 * pulse_renderer::spread + 1);

    //! Indices into the rendered samples, from `begin` up to but not including `end`.
    struct span {
        int begin, end;
        int size() const { return end - begin; }
    };

    //! `onset` is how long after the start of `shape` the pulse is said to start.
    pulse_template(const pulse_shape& shape, double offset, double onset = 0);

    //! A multiple of `simd_group`.
    int length() const { return d_length; }
    double offset() const { return d_offset; }
    double onset() const { return d_onset; }
    //! The carrier's phase is 0 in mid-pulse, so that a new offset leaves a fitted gain nearly as
    //! it is. This is the carrier at the pulse's start.
    gr_complex start_phase() const { return d_start_phase; }
    float energy() const { return d_before.back(); }
    //! Where nine tenths of the energy lie.
    span core() const { return d_core; }
    double centre() const { return 0.5 * (d_core.begin + d_core.end - 2); }
    //! A sample's power, averaged over the delays.
    float profile(int index) const { return d_profile[index]; }
    //! The samples outside which, on each side, lies no more energy than `negligible`.
    span reach(float negligible) const;

    //! Writes length() samples for a delay in [0, 1), and their derivative by the delay.
    void render(double delay, gr_complex* samples, gr_complex* slope = nullptr) const;

private:
    static constexpr int phases = 32;

    int d_length;
    double d_offset, d_onset;
    gr_complex d_start_phase;
    std::vector<gr_complex> d_table; //!< Row r is for the delay (r - 1) / phases.
    std::vector<float> d_profile;
    std::vector<float> d_before; //!< Energy before each sample, averaged over the delays.
    std::vector<float> d_after;  //!< Energy from each sample on.
    span d_core{};
};

struct shaped_pulse {
    std::shared_ptr<const pulse_template> shape;
    pulse_estimate pulse;
};

} // namespace gr::radcom
