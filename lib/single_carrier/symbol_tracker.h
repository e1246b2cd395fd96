// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_history.h"
#include "single_carrier/drift_tracker.h"
#include "single_carrier/preamble_detector.h"
#include "single_carrier/radar_estimator.h"
#include "single_carrier/stream_kernels.h"

namespace gr::radcom::single_carrier
{

/*!
 * Turns one frame's samples into symbols of unit gain, a run at a time.
 *
 * Timing, carrier, gain and DC climb the same likelihood as the radar's level does. A symbol under
 * the radar thus counts for what it is worth, and one at a pulse's edge for nothing.
 */
class symbol_tracker
{
public:
    explicit symbol_tracker(const frame_format& format);

    void start(const sighting& found);
    //! The symbols that have been tracked.
    int done() const { return d_first + d_run.count; }
    //! Where the centre of a later symbol should be, in samples.
    double time_of(int symbol) const;
    //! Tracking up to the symbol `end` reads no further than this.
    int64_t samples_needed(int end) const;
    //! Tracks the symbols from `done()` to `end`. The first run is the preamble. Returns false
    //! if there is no signal.
    bool track(const sample_history& stream, int end, const std::vector<gr_complex>& points);

    //! The last run, without its twists.
    const symbol_run& run() const { return d_run; }
    const radar_estimator& radar() const { return d_radar; }
    //! In cycles a sample.
    double frequency() const
    {
        return d_phase.rate() / (two_pi * frame_format::samples_per_symbol);
    }

private:
    void assume(gr_complex gain, double frequency, gr_complex dc);
    gr_complex dc() const;
    bool acquire(const sample_history& stream);
    void settle(const sample_history& stream, int turns, bool seek);
    void filter(const sample_history& stream);
    double correct();

    const frame_format& d_format;
    filter_bank d_matched;
    //! The slope of the whole pulse at 1, 2 and 3 symbols from its centre.
    float d_pulse_slope[3];

    double d_origin = 0; //!< The sighting's time.
    int d_first = 0;
    double d_centre = 0; //!< Of the run, in symbols.
    //! The run's symbols are sampled between these positions.
    int64_t d_low = 0, d_high = 0;
    //! Radians, samples, nepers, and the DC's two parts in units of `d_unit`.
    drift_tracker d_phase, d_delay, d_level, d_dc[2];
    double d_unit = 1;
    //! What the samples were last multiplied by. The radar's levels are in those units.
    double d_scale = 1;
    radar_estimator d_radar;

    symbol_run d_run;
    std::vector<gr_complex> d_untwist, d_samples, d_symbols, d_carrier, d_sent;
    std::vector<symbol_slope> d_slopes;
};

} // namespace gr::radcom::single_carrier
