// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

#include <gnuradio/sync_block.h>

namespace gr::radcom
{

/*!
 * A delay line whose paths each fade as a sum of complex sinusoids.
 *
 * The taps are held for `hold` samples at a time, counted from the stream's start.
 */
class fader : public gr::sync_block
{
public:
    struct path {
        //! What the path adds to the taps, from tap `delay` on, at a gain of 1.
        int delay;
        std::vector<float> taps;
        std::vector<gr_complexd> phasors;
        std::vector<double> frequencies; //!< In cycles a sample.
    };

    //! The gain of all paths falls from 1 by `depth` nepers and rises again, along a cosine.
    struct swing {
        double depth, frequency, phase; //!< In cycles a sample, and in turns.
    };

    fader(std::vector<path> paths, int hold, swing level = {});

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override;

    //! Outside a flowgraph: filters samples that follow `history() - 1` earlier ones, and leaves
    //! the fading where it was.
    void preview(const gr_complex* in, int count, gr_complex* out);
    void advance(int64_t count);

private:
    void renew_taps();

    std::vector<path> d_paths;
    std::vector<gr_complexd> d_turns;
    std::vector<gr_complex> d_taps;
    const int d_hold;
    const swing d_swing;
    int64_t d_position = 0;
    int d_left = 0;
};

} // namespace gr::radcom
