// SPDX-License-Identifier: GPL-3.0-or-later
#include "sensing/pulse_shape.h"

#include "dsp/vector_math.h"

#include <gnuradio/fft/fft.h>

#include <array>
#include <map>

namespace gr::radcom::sensing
{
namespace
{

using samples_t = std::vector<gr_complex>;

double turns(gr_complex z) { return std::arg(z) / two_pi; }
double wrapped(double frequency) { return frequency - std::round(frequency); }
double energy_of(const gr_complex* x, int count) { return inner(x, x, count).real(); }

struct tone {
    double frequency, energy;
};

//! The peak of the spectrum, between its bins.
tone strongest_tone(const samples_t& samples)
{
    thread_local std::map<int, fft::fft_complex_fwd> plans;
    int size = 64;
    while (size < 2 * int(samples.size()))
        size *= 2;
    fft::fft_complex_fwd& plan = plans.try_emplace(size, size).first->second;
    gr_complex* const in = plan.get_inbuf();
    std::fill(std::copy(samples.begin(), samples.end(), in), in + size, 0);
    plan.execute();
    const gr_complex* const bins = plan.get_outbuf();
    int best = 0;
    float most = 0;
    for (int bin = 0; bin < size; ++bin)
        if (power(bins[bin]) > most)
            most = power(bins[bin]), best = bin;
    const double below = std::abs(bins[(best + size - 1) % size]), top = std::sqrt(most);
    const double above = std::abs(bins[(best + 1) % size]), bend = 2 * top - below - above;
    const double shift = bend > 0 ? (above - below) / (2 * bend) : 0;
    const double peak = top + (above - below) * shift / 4;
    return {wrapped((best + shift) / size), peak * peak / samples.size()};
}

//! The samples with a sweep taken out, which leaves it at 0 Hz.
samples_t unswept(const gr_complex* samples, int count, double centre, double extent)
{
    samples_t out(count);
    gr_complexd turn = 1, step = phasor(-centre + extent * (count - 2) / (2 * count));
    const gr_complexd bend = phasor(-extent / count);
    for (int n = 0; n < count; ++n, turn *= step, step *= bend)
        out[n] = samples[n] * gr_complex(turn);
    return out;
}

double energy_along(const gr_complex* samples, int count, double centre, double extent)
{
    gr_complex total = 0;
    for (const gr_complex z : unswept(samples, count, centre, extent))
        total += z;
    return power(total) / count;
}

//! Whether many samples share the largest I or Q, as they do at the ADC's limit.
bool clipped(const gr_complex* samples, int count)
{
    float most_re = -INFINITY, most_im = -INFINITY;
#pragma omp simd reduction(max : most_re, most_im)
    for (int n = 0; n < count; ++n) {
        most_re = samples[n].real() > most_re ? samples[n].real() : most_re;
        most_im = samples[n].imag() > most_im ? samples[n].imag() : most_im;
    }
    int at_limit = 0;
    for (int n = 0; n < count; ++n)
        at_limit += (samples[n].real() == most_re) + (samples[n].imag() == most_im);
    return at_limit > 2 + count / 20;
}

} // namespace

sweep fit_chirp(const gr_complex* samples, int count, double noise)
{
    // Shares of the burst's own energy. A long chirp may explain less, since fades and echoes
    // break it up, and nothing fits one by chance.
    constexpr double plain_share = 0.9, short_share = 0.7, long_share = 0.25, long_chirp = 40;
    // Log-likelihood ratios: of the fit against noise, and of a chirp against a tone.
    constexpr double above_noise = 20, above_tone = 8;

    if (count < 2)
        return {0, 0, true};
    const double total = energy_of(samples, count), own = total - count * noise;
    const double rough = turns(inner(samples, samples + 1, count - 1));
    if (count < 8 || energy_along(samples, count, rough, 0) > plain_share * own + 3 * noise)
        return {rough, 0, true};

    // A chirp times its own past is a tone, whose frequency gives the sweep.
    const int lag = count / 2;
    samples_t products(count - lag);
    for (int n = 0; n < count - lag; ++n)
        products[n] = samples[n + lag] * std::conj(samples[n]);
    const tone beat = strongest_tone(products);
    if (count > 64 && beat.energy < 7 * energy_of(products.data(), count - lag) / (count - lag))
        return {rough, 0, false};

    double extent = beat.frequency * count / lag;
    tone best = strongest_tone(unswept(samples, count, 0, extent));
    if (std::abs(extent) * count < long_chirp) {
        const tone plain = strongest_tone({samples, samples + count});
        const double misfit = std::max((total - best.energy) / count, noise);
        if (std::abs(extent) * count < 1 || best.energy - plain.energy < above_tone * misfit)
            best = plain, extent = 0;
    }
    const bool is_long = std::abs(extent) * count >= long_chirp;
    double explained = best.energy;
    if ((is_long || !extent) && std::abs(best.frequency) * count > 2) {
        const double image = energy_along(samples, count, -best.frequency, -extent);
        if (image > best.energy / 8) {
            explained += image;
            extent *= best.frequency < 0 ? -1 : 1;
            best.frequency = std::abs(best.frequency);
        }
    }
    const bool stands_out = -count * std::log1p(-std::min(explained / total, 0.999)) > above_noise;
    return {best.frequency, extent,
            stands_out && explained > (is_long ? long_share : short_share) * own};
}

sweep fit_trend(const gr_complex* samples, int count)
{
    constexpr int parts = 8;
    const double centre = turns(inner(samples, samples + 1, count - 1));
    const int length = (count - 1) / parts;
    if (length < 4)
        return {centre};
    std::array<double, parts> frequency;
    double mean = 0, slope = 0, spread = 0, misfit = 0;
    for (int part = 0; part < parts; ++part) {
        const gr_complex* const first = samples + part * length;
        const double before = part ? frequency[part - 1] : centre, place = part - (parts - 1) / 2.;
        frequency[part] = before + wrapped(turns(inner(first, first + 1, length)) - before);
        mean += frequency[part] / parts, slope += frequency[part] * place, spread += place * place;
    }
    slope /= spread;
    for (int part = 0; part < parts; ++part)
        misfit += std::pow(frequency[part] - mean - slope * (part - (parts - 1) / 2.), 2);
    const double error = std::sqrt(misfit / (parts - 2) / spread), extent = slope * parts;
    if (std::abs(slope) > 6 * error && std::abs(extent) * count > 4)
        return {wrapped(mean), extent};
    return {centre};
}

ripple measure_ripple(const gr_complex* samples, int count, double noise)
{
    // The edges rise and fall in any pulse.
    const int edge = count / 10, kept = count - 2 * edge;
    double sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (int n = edge; n < count - edge; ++n) {
        const double p = power(samples[n]);
        sum += p, squares += p * p;
    }
    const double mean = sum / kept, own = mean - noise, variance = squares / kept - mean * mean;
    if (own <= 0)
        return {INFINITY, 0, false};
    const double from_noise = noise * (2 * own + noise);
    return {(variance - from_noise) / (own * own),
            std::max(variance, from_noise) * std::sqrt((3 + 9 * noise / mean) / kept) / (own * own),
            variance < own * noise || (variance > 0.01 * mean * mean && clipped(samples, count))};
}

} // namespace gr::radcom::sensing
