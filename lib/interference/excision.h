// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom
{

/*!
 * Tells one long pulse from the link under it, with no other pulse to go by. A tone, a chirp or a
 * slow code is narrow in frequency at any one time, so it is the few cells of a spectrogram that
 * stand out. The link's share of those cells goes with it.
 *
 * Replaces `samples` by the pulse, and returns that share for each of them.
 */
std::vector<float> excise(std::vector<gr_complex>& samples, float background);

} // namespace gr::radcom
