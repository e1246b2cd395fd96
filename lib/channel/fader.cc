// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fader.h"

#include "dsp/vector_math.h"

namespace gr::radcom
{

fader::fader(std::vector<path> paths, int hold, swing level)
    : sync_block("radcom_fader",
                 io_signature::make(1, 1, sizeof(gr_complex)),
                 io_signature::make(1, 1, sizeof(gr_complex))),
      d_paths(std::move(paths)), d_hold(hold), d_swing(level)
{
    require(!d_paths.empty() && hold > 0, "a fader needs a path");
    for (const path& each : d_paths) {
        require(each.delay >= 0 && !each.taps.empty() &&
                    each.phasors.size() == each.frequencies.size(),
                "a fader's path needs taps, and a frequency for each phasor");
        d_taps.resize(std::max(d_taps.size(), each.delay + each.taps.size()));
        for (const double frequency : each.frequencies)
            d_turns.push_back(phasor(frequency * hold));
    }
    set_history(d_taps.size());
}

void fader::renew_taps()
{
    std::fill(d_taps.begin(), d_taps.end(), 0);
    auto turn = d_turns.begin();
    for (path& each : d_paths) {
        gr_complexd gain = 0;
        for (gr_complexd& wave : each.phasors)
            gain += wave, wave *= *turn++;
        for (size_t n = 0; n < each.taps.size(); ++n)
            d_taps[each.delay + n] += gr_complex(gain) * each.taps[n];
    }
    d_left = d_hold;
}

void fader::preview(const gr_complex* in, int count, gr_complex* out)
{
    const auto before = std::make_tuple(d_paths, d_taps, d_left, d_position);
    gr_vector_const_void_star inputs{in};
    gr_vector_void_star outputs{out};
    work(count, inputs, outputs);
    std::tie(d_paths, d_taps, d_left, d_position) = before;
}

void fader::advance(int64_t count)
{
    d_position += count;
    for (; count > d_left; renew_taps())
        count -= d_left;
    d_left -= int(count);
}

int fader::work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs)
{
    const auto* in = static_cast<const gr_complex*>(inputs[0]) + d_taps.size() - 1;
    auto* out = static_cast<gr_complex*>(outputs[0]);
    std::fill_n(out, count, 0);
    for (int done = 0, run; done < count; done += run, d_left -= run) {
        if (d_left == 0)
            renew_taps();
        run = std::min({count - done, d_left, 256});
        // A radar is silent most of the time.
        if (std::all_of(in + done + 1 - d_taps.size(), in + done + run,
                        [](gr_complex sample) { return sample == 0.f; }))
            continue;
        for (size_t n = 0; n < d_taps.size(); ++n)
            if (d_taps[n] != 0.f)
                subtract_scaled(in + done - n, -d_taps[n], run, out + done);
        for (int n = done; d_swing.depth != 0 && n < done + run; ++n) {
            const double turns = d_swing.phase + d_swing.frequency * double(d_position + n);
            out[n] *= float(std::exp(d_swing.depth * (phasor(turns).real() - 1) / 2));
        }
    }
    d_position += count;
    return count;
}

} // namespace gr::radcom
