// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/pulse_tracker.h"

#include "dsp/vector_math.h"
#include "radar/cut_out.h"

#include <gnuradio/math.h>

#include <numeric>

namespace gr::radcom
{
namespace
{

constexpr double clock_error = 50e-6; //!< Its standard deviation, before any pulse is seen.
constexpr double max_clock_error = 2e-3;
constexpr int memory = 64;        //!< In pulses.
constexpr double least_fit = 0.6; //!< Of a pulse that is there, over that of the first ones.
constexpr double max_snr = 1e5;   //!< No fit is trusted beyond this.
constexpr int ringing = 8;        //!< Samples between a pulse and its silence.

float remember(std::vector<float>& recent, float value)
{
    if (recent.size() == memory)
        recent.erase(recent.begin());
    recent.push_back(value);
    return median(recent.data(), int(recent.size()));
}

double square(double x) { return x * x; }

} // namespace

pulse_tracker::pulse_tracker(int64_t start, double frequency, int length, int interval)
    : d_origin(start), d_length(length), d_interval(interval),
      d_silence(std::min((interval - length) / 2, 256)),
      d_prior{1, 1 / square(clock_error * interval), square(length)},
      d_state{0, double(interval), frequency}, d_errors(length), d_turns(length + 1)
{
    require(length > 1 && d_silence >= cut_out_reach, "pulses need 32 samples of gap");
}

std::pair<int64_t, int> pulse_tracker::span(int first, int count) const
{
    const auto begin = int64_t(std::floor(offset_of(first))) - cut_out_reach;
    const auto last = int64_t(std::floor(offset_of(first + count - 1)));
    return {d_origin + begin, int(last - begin) + d_length + ringing + d_silence};
}

void pulse_tracker::cut(const gr_complex* samples, int first, int count, gr_complex* pulses)
{
    const int64_t begin = span(first, count).first - d_origin;
    std::vector<gr_complex> centred(d_length + 2 * cut_out_reach);
    for (int row = 0; row < count; ++row) {
        const double start = offset_of(first + row), whole = std::floor(start);
        const gr_complex* pulse = samples + (int64_t(whole) - begin);
        const gr_complex* silence = pulse + d_length + ringing;
        const gr_complex level = std::reduce(silence, silence + d_silence) / float(d_silence);
        // Medians, so that another radar's pulse in a silence does not count.
        const gr_complex dc(remember(d_dc_re, level.real()), remember(d_dc_im, level.imag()));
        recentre(pulse - cut_out_reach, dc, 1, int(centred.size()), centred.data());
        cut_out(&centred[cut_out_reach], start - whole, -frequency(), d_length,
                pulses + row * d_length);
    }
}

void pulse_tracker::learn(
    const gr_complex* got, const gr_complex* sent, int first, int count, gr_complex* gains)
{
    if (first == 0)
        d_information = {}, d_usual_fit = d_signal = d_noise = 0;
    vector3 pull{};
    for (int row = 0; row < count; ++row, got += d_length, sent += d_length) {
        const gr_complex gain = inner(sent, got, d_length) / float(d_length);
        const double signal = power(gain), total = inner(got, got, d_length).real() / d_length;
        const bool present = signal > 1e-36 && signal > least_fit * d_usual_fit * total;
        gains[row] = present ? gain : 0;
        if (!present)
            continue;
        if (first == 0)
            d_usual_fit = std::max(d_usual_fit, signal / total);
        const double noise = std::max(total - signal, signal / max_snr);
        d_signal += signal, d_noise += noise;
        const gr_complex undo = std::conj(gain) / float(signal);
        for (int n = 0; n < d_length; ++n)
            d_errors[n] = (got[n] * undo * std::conj(sent[n])).imag();
        add_evidence(sent, first + row, 2 * signal / noise, pull);
    }
    step(pull);
}

// Regresses d_errors, which are phases, on what a delay and a frequency offset would leave.
void pulse_tracker::add_evidence(const gr_complex* sent, int number, double weight, vector3& pull)
{
    for (int n = 1; n < d_length; ++n)
        d_turns[n] = gr::fast_atan2f(sent[n - 1] * std::conj(sent[n]));
    d_turns[0] = d_turns[1], d_turns[d_length] = d_turns[d_length - 1];
    const double mean =
        (std::reduce(d_turns.begin(), d_turns.end()) - (d_turns[0] + d_turns[d_length]) / 2) /
        d_length;

    double dd = 0, df = 0, ff = 0, de = 0, fe = 0;
#pragma omp simd reduction(+ : dd, df, ff, de, fe)
    for (int n = 0; n < d_length; ++n) {
        const double delay = (d_turns[n] + d_turns[n + 1]) / 2 - mean;
        const double shift = two_pi * (n - (d_length - 1) / 2.0);
        dd += delay * delay, df += delay * shift, ff += shift * shift;
        de += delay * d_errors[n], fe += shift * d_errors[n];
    }
    // A pulse's delay is the start's error, and the interval's times its number.
    const double k = number;
    const matrix3 evidence{{{dd, k * dd, df}, {k * dd, k * k * dd, k * df}, {df, k * df, ff}}};
    const vector3 errors{de, k * de, fe};
    for (int i = 0; i < 3; ++i) {
        pull[i] += weight * errors[i];
        for (int j = 0; j < 3; ++j)
            d_information[i][j] += weight * evidence[i][j] - d_information[i][j] / memory;
    }
}

// Solves (information + prior) change = pull, by Gauss and Jordan.
void pulse_tracker::step(const vector3& pull)
{
    matrix3 rows = d_information;
    vector3 change = pull;
    for (int i = 0; i < 3; ++i)
        rows[i][i] += d_prior[i];
    for (int i = 0; i < 3; ++i)
        for (const int other : {(i + 1) % 3, (i + 2) % 3}) {
            const double share = rows[other][i] / rows[i][i];
            for (int j = 0; j < 3; ++j)
                rows[other][j] -= share * rows[i][j];
            change[other] -= share * change[i];
        }
    vector3 next;
    for (int i = 0; i < 3; ++i)
        next[i] = d_state[i] + change[i] / rows[i][i];
    // Beyond these bounds it is following something else, and could wander off its samples.
    if (std::abs(next[0]) < d_length && std::abs(next[1] / d_interval - 1) < max_clock_error &&
        std::abs(next[2]) < 0.5)
        d_state = next;
}

} // namespace gr::radcom
