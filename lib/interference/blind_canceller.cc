// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/blind_canceller.h"

namespace gr::radcom
{
namespace
{

//! A false alarm here harms the link, so they must be rare.
constexpr float least_score = 18;
//! Real cells have peaks that last, and a weaker pulse does little more harm than blanking it.
constexpr float worth_blanking = 8;

} // namespace

blind_canceller::blind_canceller(int max_width)
    : d_reach(pulse_family::reach(max_width)), d_samples(burst_finder::max_reach + d_reach),
      d_finder(max_width, least_score), d_cleaned(d_samples)
{
}

void blind_canceller::push(const gr_complex* samples,
                           int64_t count,
                           bool last,
                           std::vector<gr_complex>& out)
{
    const auto wanted = [this] { return d_finder.wanted_until() - d_samples.end(); };
    const auto append = [this](const gr_complex* first, int64_t size) {
        d_samples.append_finite(first, int(size), d_finder.dc());
        d_cleaned.append(d_samples.at(d_cleaned.end()), int(size));
    };
    while (count > 0) {
        const int64_t taken = std::min(count, wanted());
        append(samples, taken);
        samples += taken, count -= taken;
        if (wanted() == 0)
            step(out, INT64_MAX);
    }
    for (const int64_t end = d_samples.end(); last && d_given < end; step(out, end))
        append(std::vector<gr_complex>(wanted(), d_finder.dc()).data(), wanted());
}

void blind_canceller::step(std::vector<gr_complex>& out, int64_t end)
{
    d_finder.step(d_samples, d_bursts);
    int64_t settled = d_finder.settled();
    for (; !d_bursts.empty() && d_bursts[0].extent.end + d_reach <= d_samples.end();
         d_bursts.pop_front())
        remove(d_bursts[0]);
    for (const burst& waiting : d_bursts)
        settled = std::min(settled, waiting.extent.begin);

    const int64_t until = std::clamp(settled - d_reach, d_given, end);
    out.insert(out.end(), d_cleaned.at(d_given), d_cleaned.at(until));
    d_given = until;
    d_samples.forget_before(std::min(until, settled - d_reach));
    d_cleaned.forget_before(std::min(until, settled - d_reach));
}

void blind_canceller::remove(const burst& found)
{
    if (const auto fit = d_learning ? d_learner.observe(d_samples, found) : std::nullopt) {
        d_rendered.resize(fit->shape->length());
        fit->shape->render(fit->pulse.delay, d_rendered.data());
        subtract_scaled(d_rendered.data(), fit->pulse.gain, fit->shape->length(),
                        d_cleaned.at(fit->pulse.first()));
        ++d_counts.cancelled;
    } else if (found.steady && found.power > worth_blanking * found.link_power) {
        std::fill_n(d_cleaned.at(found.extent.begin), found.extent.size(), found.dc);
        ++d_counts.blanked;
    }
    d_learner.learn(found.extent.end);
}

} // namespace gr::radcom
