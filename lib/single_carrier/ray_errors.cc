// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/ray_errors.h"

namespace gr::radcom::single_carrier
{
namespace
{

constexpr double huge = 1e30;

double square(gr_complexd z) { return z.real() * z.real() + z.imag() * z.imag(); }

//! A tail's probability at the distance r, and its slope.
std::pair<double, double>
look_up(const distance_tails& tails, const std::vector<double>& logs, double r)
{
    const double place = (r - tails.first) / tails.step;
    if (!(place >= 1 && place < double(logs.size() - 2)))
        return {(place < 1 ? logs.front() : logs.back()) > -1 ? 1 : 1e-300, 0};
    const int cell = int(place);
    const double rise = logs[cell + 1] - logs[cell];
    const double chance = std::exp(logs[cell] + rise * (place - cell));
    return {chance, chance * rise / tails.step};
}

//! For each ray, the reciprocals of the interval's two ends, and the rival that sets each.
//! Reciprocals are linear in the ray, which leaves no division in the inner loop.
struct intervals {
    std::vector<double> cosine, sine, low, high, low_rival, high_rival;

    explicit intervals(int n) : cosine(n), sine(n), low(n), high(n), low_rival(n), high_rival(n) {}

    void narrow(gr_complexd step, double axis, double rival)
    {
        const double room = axis * axis - square(step);
        const double to_bisector = 2 / std::max(square(step), 1 / huge);
        const double to_ellipse = room > 0 ? 2 / room : 0, offset = room > 0 ? 0 : huge;
        const double re = step.real(), im = step.imag();
        const double *c = cosine.data(), *s = sine.data();
        double *lo = low.data(), *hi = high.data(), *lo_by = low_rival.data(),
               *hi_by = high_rival.data();
        const int count = int(cosine.size());
#pragma omp simd
        for (int n = 0; n < count; ++n) {
            const double along = re * c[n] + im * s[n];
            const double a = along * to_bisector, b = (axis - along) * to_ellipse + offset;
            const double nearer = a > b ? a : b, further = a < b ? a : b;
            const double old_lo = lo[n], old_hi = hi[n], old_lo_by = lo_by[n], old_hi_by = hi_by[n];
            lo_by[n] = nearer < old_lo ? rival : old_lo_by;
            hi_by[n] = further > old_hi ? rival : old_hi_by;
            lo[n] = nearer < old_lo ? nearer : old_lo;
            hi[n] = further > old_hi ? further : old_hi;
        }
    }
};

} // namespace

ray_result ray_errors(const std::vector<gr_complexd>& points,
                      const distance_tails& tails,
                      double distance,
                      int angles)
{
    const int size = int(points.size());
    const double axis = 2 * distance, share = 1 / (double(size) * angles);
    ray_result result{0, std::vector<gr_complexd>(size), std::vector<double>(size * size)};
    intervals rays(angles);
    for (int own = 0; own < size; ++own) {
        // Each point has its own rays, so that an optimiser cannot hide errors between them.
        gr_complexd ray = phasor(std::fmod(own * 0.618034, 1) / angles);
        const gr_complexd turn = phasor(1.0 / angles);
        for (int n = 0; n < angles; ++n, ray *= turn) {
            rays.cosine[n] = ray.real(), rays.sine[n] = ray.imag();
            rays.low[n] = huge, rays.high[n] = 1 / huge;
            rays.low_rival[n] = rays.high_rival[n] = own;
        }
        double nearest = huge;
        for (int rival = 0; rival < size; ++rival)
            if (rival != own)
                nearest = std::min(nearest, square(points[rival] - points[own]));
        // A rival further away than this takes under exp(-25) of what the nearest one does.
        const double far = std::max(2 * tails.amplitude, std::sqrt(nearest)) + 10;
        for (int rival = 0; rival < size; ++rival)
            if (rival != own && square(points[rival] - points[own]) < far * far)
                rays.narrow(points[rival] - points[own], axis, rival);

        for (int n = 0; n < angles; ++n) {
            const gr_complexd along(rays.cosine[n], rays.sine[n]);
            const double ends[] = {1 / rays.low[n], 1 / rays.high[n]};
            const std::pair<double, double> found[] = {look_up(tails, tails.log_below, ends[0]),
                                                       look_up(tails, tails.log_above, ends[1])};
            const double total = found[0].first + found[1].first;
            result.error_rate += share * std::min(total, 1.0);
            for (int end = 0; end < 2; ++end) {
                const int rival = int(end ? rays.high_rival[n] : rays.low_rival[n]);
                const auto [chance, density] = found[end];
                result.confusion[own * size + rival] += share * chance / std::max(total, 1.0);
                if (density == 0 || total >= 1)
                    continue;
                // Both curves satisfy 2 r (forward - c) = |step|² - c², with c = 0 or the axis.
                const gr_complexd step = points[rival] - points[own];
                const double forward = (step * std::conj(along)).real(), r = ends[end];
                const bool on_bisector =
                    std::abs(2 * r * forward - square(step)) < 1e-9 * square(step);
                const gr_complexd pull =
                    (step - r * along) * (share * density / (forward - (on_bisector ? 0 : axis)));
                result.gradient[rival] += pull, result.gradient[own] -= pull;
            }
        }
    }
    return result;
}

} // namespace gr::radcom::single_carrier
