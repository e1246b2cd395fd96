// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "interference/background_estimator.h"
#include "interference/pulse_filter.h"
#include "interference/pulse_learner.h"
#include "interference/pulse_timing.h"
#include "interference/told_radar.h"

namespace gr::radcom
{

//! What a receiver believes of the link's part in some samples.
struct link_belief {
    sample_range where{};
    std::vector<gr_complex> mean;
    std::vector<float> doubt; //!< The variance about that mean, with the noise.
};

/*!
 * Finds other people's pulses in a stream, learns their radars, and subtracts what repeats.
 *
 * It does the same on any samples, whatever it knows of the link under them. At first that is only
 * the link's power. A receiver that has decoded a frame teaches it the frame's samples, and then
 * weaker pulses show, and all are learnt without the link.
 *
 * It works in blocks at fixed positions, so how the input is cut makes no difference.
 */
class interference_stage
{
public:
    static constexpr int widest = 2048;
    //! It reads this far back from any position that is still needed.
    static constexpr int lead_in = 3 * pulse_template::max_length;
    static constexpr int block = 4096;

    //! `raw` starts with `lead_in` zeros.
    interference_stage(const sample_history& raw, burst_limits limits);

    //! With an empty shape it learns radars if `learn`, and otherwise only notes their bursts.
    void set_pulse(const pulse_shape& shape, double offset, bool learn);

    //! Of the next block.
    int64_t position() const { return d_position; }
    //! The next step reads the raw samples up to here.
    int64_t wanted_until() const { return d_position + block + d_look_ahead; }
    //! Works through the next block, and returns which that is.
    sample_range step(gr_complex dc);
    //! No later step finds a pulse that reaches back before this.
    int64_t settled() const { return d_position - d_limits.max_width / 4 - 256; }
    void forget_before(int64_t position);
    //! Takes in a change to the raw samples.
    void reread();

    const sample_history& raw() const { return d_raw; }
    //! The raw samples less the pulses' shapes. Both still hold the DC offset.
    const sample_history& subtracted() const { return d_subtracted; }
    gr_complex dc() const { return d_dc; }
    //! As they were found before any decoding, in order.
    const std::deque<burst>& bursts() const { return d_bursts; }
    //! The pulses that are subtracted and reach into `where`, in order.
    std::vector<const fitted_pulse*> pulses(sample_range where) const;
    //! The shape of the radar with the most pulses of late. Null if none is trusted.
    std::shared_ptr<const pulse_template> leading_shape() const;
    //! Counts the changes to the radars' models.
    int revision() const { return d_revision; }
    //! Whether a radar in `where` has much to learn from a decoded frame.
    bool wants_teaching(sample_range where) const;

    //! Says that a frame of about this power lies at `where`, and that no more is known of it.
    void expect_link(sample_range where, float power);
    //! Returns by what factor the pulses there fit better for it, which is large if any is new.
    float teach(const link_belief& belief);
    //! The stage's output.
    void clean(sample_range where, treatment how, cleaned_samples& out);
    //! The samples less the pulses' shapes and the link's mean.
    void look(sample_range where, stretch& out) const;

private:
    struct radar {
        std::optional<pulse_learner> learner; //!< Empty for the radar that was told.
        pulse_timing timing = {};
        float share = 0;    //!< Of the recent pulses.
        float strength = 0; //!< |gain|² of the latest that was clear.
    };
    struct pulse : fitted_pulse {
        std::shared_ptr<radar> source;
        float evidence = 0;
    };

    bool holds(sample_range where) const;
    int explain(sample_range where, std::optional<float> link_power);
    void drop_misfits(const burst& found);
    bool accounted_for(const burst& found) const;
    bool assign(const burst& found);
    void found_radar(const burst& founder);
    void foresee(const std::shared_ptr<radar>& source, sample_range where);
    bool
    add(const std::shared_ptr<radar>& source, const pulse_estimate& start, bool foreseen = false);
    pulse_fitter::result fit(pulse& each);
    void subtract(const pulse& each, float sign);
    void show(const pulse& each, bool decoded);
    float learn();
    template <class Visit>
    void each_near(sample_range where, Visit visit);

    const sample_history& d_raw;
    burst_limits d_limits;
    int d_look_ahead = 0;
    int64_t d_position = 0, d_needed_from = INT64_MIN;
    gr_complex d_dc = 0;
    sample_history d_subtracted, d_link;
    history<float> d_doubt;
    background_estimator d_background;

    bool d_learns = false;
    std::unique_ptr<told_radar> d_told;
    std::vector<std::shared_ptr<radar>> d_radars; //!< The busiest first.
    std::deque<burst> d_bursts;
    std::deque<pulse> d_pulses; //!< In order of time, give or take a fit.
    int d_longest = 0;          //!< Of their templates.
    int d_since_founding = 0, d_revision = 0;

    pulse_fitter d_fitter;
    pulse_filter d_filter;
    stretch d_wide, d_near;
};

} // namespace gr::radcom
