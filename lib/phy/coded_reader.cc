// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/coded_reader.h"

namespace gr::radcom
{
namespace
{

constexpr int iterations = 8;
//! An attempt makes progress if it leaves no more than this share of the last one's doubt.
constexpr float progress = 0.95f;

float doubtful_share(const std::vector<float>& soft, const std::vector<float>& priors)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t n = 0; n < soft.size(); ++n)
        sum += 1 / (1 + 0.25f * (soft[n] + priors[n]) * (soft[n] + priors[n]));
    return sum / soft.size();
}

} // namespace

void coded_reader::demodulate(interference_stage& stream, bool afresh, bool thorough)
{
    if (afresh || d_baseline)
        stream.expect_link(extent(), d_scheme.power());
    const treatment own = thorough ? treatment::thorough : treatment::quick;
    stream.clean(extent(), d_baseline.value_or(own), d_cleaned);
    d_scheme.demodulate(d_cleaned, d_baseline.has_value(), d_soft);
}

bool coded_reader::read_header(interference_stage& stream)
{
    std::optional<coded_header> header;
    for (const bool thorough : {false, true}) {
        demodulate(stream, !thorough, thorough);
        if ((header = coded_header::decode(d_soft)) || stream.pulses(extent()).empty())
            break;
    }
    if (!header)
        return false;
    d_scheme.expect(d_header = *header);
    d_attempts = 0, d_doubtful = 1;
    return true;
}

frame_reader::outcome coded_reader::read_payload(interference_stage& stream, bool thorough)
{
    demodulate(stream, d_attempts == 0, thorough);
    if (d_attempts++ == 0)
        d_codec.start(d_header, int(d_soft.size()));
    if ((d_proven = d_codec.decode(d_soft, iterations)))
        return {true, false, false};
    d_codec.extrinsics(d_priors);
    const float doubtful = doubtful_share(d_soft, d_priors);
    const bool promising = !d_baseline && doubtful < progress * d_doubtful;
    d_doubtful = std::min(d_doubtful, doubtful);
    return {false, true, promising};
}

void coded_reader::remodulate(const interference_stage& stream, link_belief& belief)
{
    if (d_proven)
        d_codec.extrinsics(d_priors);
    d_scheme.remodulate(d_priors, stream, belief);
}

received_frame coded_reader::result(const interference_stage& stream)
{
    received_frame frame;
    frame.payload = d_codec.payload();
    frame.version = coded_header::version, frame.crc_ok = d_proven;
    frame.counter = d_header.counter;
    d_scheme.measure(stream, d_extras.symbols, frame);
    for (const fitted_pulse* each : stream.pulses(extent())) {
        const pulse_template& shape = *each->model->shape;
        if (each->estimate.gain != gr_complex(0) &&
            extent().contains(each->estimate.sample + int(shape.onset())))
            frame.add_pulse(shape, each->estimate);
    }
    return frame;
}

} // namespace gr::radcom
