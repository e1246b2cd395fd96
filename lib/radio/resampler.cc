// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/resampler.h"

namespace gr::radcom
{
namespace
{

//! With taps that lie `between` those at `taps` and the next set. VOLK 2.5 would crash on them,
//! since they are not aligned.
gr_complex filter(const gr_complex* samples, const float* taps, int length, float between)
{
    const auto* parts = reinterpret_cast<const float*>(samples);
    float real = 0, imag = 0;
#pragma omp simd reduction(+ : real, imag)
    for (int n = 0; n < length; ++n) {
        const float tap = taps[n] + between * (taps[length + n] - taps[n]);
        real += tap * parts[2 * n], imag += tap * parts[2 * n + 1];
    }
    return {real, imag};
}

} // namespace

resampler::resampler(int channels,
                     double rate_in,
                     double rate_out,
                     const std::vector<float>& taps,
                     int phases,
                     bool bursts)
    : block("radcom_resampler", complex_streams(channels), complex_streams(channels)),
      d_rate_in(rate_in), d_step(rate_in / rate_out), d_phases(phases),
      d_length(int(taps.size()) / phases), d_bursts(bursts), d_held(channels), d_tags(channels)
{
    set_tag_propagation_policy(TPP_DONT);
    set_relative_rate(1 / d_step);
    for (int phase = 0; phase <= phases; ++phase)
        for (int age = d_length - 1; age >= 0; --age) {
            const size_t index = size_t(age) * phases + phase;
            d_bank.push_back(index < taps.size() ? taps[index] : 0);
        }
    reset();
}

void resampler::reset()
{
    for (auto& samples : d_held)
        samples.assign(d_length - 1, 0);
    d_time = 0;
    d_empty = true, d_flushing = d_timed = d_between_frames = false;
}

void resampler::forecast(int, gr_vector_int& required)
{
    const bool busy = has_output() || d_between_frames || (!d_empty && input_spent(*this));
    std::fill(required.begin(), required.end(), busy ? 0 : 1);
}

int resampler::general_work(int room,
                            gr_vector_int& available,
                            gr_vector_const_void_star& inputs,
                            gr_vector_void_star& outputs)
{
    if (!has_output()) {
        if (const int count = *std::min_element(available.begin(), available.end()))
            take(count, inputs);
        else if (input_spent(*this) || host_time() - d_idle_since > pause_s)
            flush();
        else if (std::isnan(d_idle_since))
            d_idle_since = host_time();
        else
            return doze();
    }
    return emit(room, outputs);
}

void resampler::take(int count, const gr_vector_const_void_star& inputs)
{
    if (d_bursts && (count = up_to_an_edge(count)) == 0)
        return flush();
    hold_tags(count);
    for (size_t channel = 0; channel < inputs.size(); ++channel) {
        const auto* samples = static_cast<const gr_complex*>(inputs[channel]);
        d_held[channel].insert(d_held[channel].end(), samples, samples + count);
    }
    consume_each(count);
    d_empty = false, d_idle_since = NAN;
    if (d_timed && d_between_frames)
        flush();
}

//! How many of the samples can follow those that are in the filter.
int resampler::up_to_an_edge(int count)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, 0, count, d_time_key);
    for (const tag_t& tag : tags) {
        const int position = int(tag.offset - nitems_read(0));
        if (position == 0 && d_empty)
            d_timed = true;
        else
            count = std::min(count, position);
    }
    get_tags_in_window(tags, 0, 0, count, d_end_key);
    if (d_timed && !tags.empty())
        count = int(tags.front().offset - nitems_read(0)) + 1;
    d_between_frames =
        !tags.empty() && (d_timed || tags.back().offset + 1 == nitems_read(0) + count);
    return count;
}

void resampler::hold_tags(int count)
{
    const double delay = d_length / 2.0, first = double(d_held[0].size()) - (d_length - 1);
    std::vector<tag_t> tags;
    for (size_t channel = 0; channel < d_tags.size(); ++channel) {
        get_tags_in_window(tags, channel, 0, count);
        for (tag_t& tag : tags) {
            if (d_bursts && tag.key == d_time_key) {
                if (const long double time = tag_time(tag.value); is_time(time))
                    tag.value = time_tag(std::max(time - delay / d_rate_in, 0.0L));
                d_tags[channel].push_front({0, tag});
            } else if (!d_bursts || tag.key != d_end_key) {
                const double position = first + double(tag.offset - nitems_read(channel));
                d_tags[channel].push_back({position + delay - d_step / 2, tag});
            }
        }
    }
}

void resampler::flush()
{
    for (auto& samples : d_held)
        samples.resize(samples.size() + d_length - 1);
    d_flushing = true;
}

int resampler::emit(int room, gr_vector_void_star& outputs)
{
    int count = 0;
    for (; count < room && has_output(); ++count, d_time += d_step) {
        const double phase = (d_time - double(int64_t(d_time))) * d_phases;
        const float* taps = &d_bank[size_t(phase) * d_length];
        for (size_t channel = 0; channel < outputs.size(); ++channel) {
            static_cast<gr_complex*>(outputs[channel])[count] =
                filter(&d_held[channel][size_t(d_time)], taps, d_length, float(phase - int(phase)));
            for (auto& tags = d_tags[channel]; !tags.empty() && tags[0].due <= d_time;
                 tags.pop_front()) {
                tags[0].tag.offset = nitems_written(channel) + count;
                add_item_tag(channel, tags[0].tag);
            }
        }
    }
    if (has_output())
        return count;
    if (d_flushing) {
        if (d_bursts)
            add_item_tag(0, nitems_written(0) + count - 1, d_end_key, pmt::PMT_T);
        reset();
        return count;
    }
    const size_t spent = size_t(d_time);
    d_time -= double(spent);
    for (size_t channel = 0; channel < d_held.size(); ++channel) {
        d_held[channel].erase(d_held[channel].begin(), d_held[channel].begin() + spent);
        for (waiting_tag& waiting : d_tags[channel])
            waiting.due -= double(spent);
    }
    return count;
}

} // namespace gr::radcom
