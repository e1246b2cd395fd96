// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom
{

//! The preamble is correlated in this many pieces, each short enough to bear any carrier offset.
constexpr int preamble_pieces = 16, preamble_piece_symbols = 8;

//! Filters with real taps, and keeps only each result's phase, as a unit phasor or 0.
//! out[at + n] comes from in[n] onwards. All these work in whole groups.
void filter_to_phasors(
    const gr_complex* in, int count, const std::vector<float>& taps, split_vector& out, int at);

//! Replaces each sample with its offset from a circle around `centre`, of the samples' mean radius.
void subtract_circle(gr_complex* samples, int count, gr_complex centre);

//! How much the phasors from position at + n on, two a symbol, look like the preamble at any
//! carrier offset. On noise it is about 1.4, and it reaches 23.
void preamble_likeness(
    const split_vector& phasors, int at, int count, const gr_complex* preamble, float* out);

//! Real taps for each of several fractions of a sample, with every tap written twice.
struct filter_bank {
    static constexpr int fractions = 128;
    int taps;
    std::vector<float> doubled;
};

//! Filters at the times first + n * step, which are kept between 0 and `last`.
void resample(const filter_bank& bank,
              const gr_complex* in,
              double first,
              double step,
              double last,
              int count,
              gr_complex* out);

} // namespace gr::radcom
