// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fader.h"

#include "common/vector_math.h"

namespace gr::radcom
{

fader::fader(std::vector<path> paths, int hold)
    : sync_block("radcom_fader",
                 io_signature::make(1, 1, sizeof(gr_complex)),
                 io_signature::make(1, 1, sizeof(gr_complex))),
      d_paths(std::move(paths)), d_hold(hold)
{
    require(!d_paths.empty() && !d_paths[0].taps.empty() && hold > 0, "a fader needs a path");
    d_taps.resize(d_paths[0].taps.size());
    for (const path& each : d_paths) {
        require(each.taps.size() == d_taps.size() && each.phasors.size() == each.frequencies.size(),
                "a fader's paths must be alike in size");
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
        for (size_t n = 0; n < d_taps.size(); ++n)
            d_taps[n] += gr_complex(gain) * each.taps[n];
    }
    d_left = d_hold;
}

void fader::preview(const gr_complex* in, int count, gr_complex* out)
{
    const auto before = std::make_tuple(d_paths, d_taps, d_left);
    gr_vector_const_void_star inputs{in};
    gr_vector_void_star outputs{out};
    work(count, inputs, outputs);
    std::tie(d_paths, d_taps, d_left) = before;
}

void fader::advance(int64_t count)
{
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
        run = std::min({count - done, d_left, 1024});
        for (size_t n = 0; n < d_taps.size(); ++n)
            if (d_taps[n] != 0.f)
                subtract_scaled(in + done - n, -d_taps[n], run, out + done);
    }
    return count;
}

} // namespace gr::radcom
