// SPDX-License-Identifier: GPL-3.0-or-later
#include "single_carrier/first_fit.h"

#include "dsp/vector_math.h"

namespace gr::radcom::single_carrier
{
namespace
{

using values = std::vector<gr_complex>;

//! The radar is on for half of the pilots or off for half, less a few at its edges.
constexpr float majority = 0.4f;

//! A fit is judged by the area of the smallest annulus that holds a majority of its residuals.
struct attempt {
    gr_complex gain, dc;
    float inner = 0, outer = INFINITY; //!< Squared radii.

    float area() const { return outer - inner; }
};

class fitter
{
public:
    fitter(const values& y, const values& pilots, const values& carrier)
        : d_y(y), d_pilots(pilots), d_carrier(carrier), d_powers(y.size())
    {
    }

    attempt judge(attempt fit)
    {
        const int count = int(d_y.size()), held = std::max(int(majority * count), 1);
        for (int n = 0; n < count; ++n)
            d_powers[n] = power(residual(fit, n));
        std::sort(d_powers.begin(), d_powers.end());
        fit.inner = 0, fit.outer = d_powers[held];
        for (int n = 0; n + held < count; ++n)
            if (d_powers[n + held] - d_powers[n] < fit.area())
                fit.inner = d_powers[n], fit.outer = d_powers[n + held];
        return fit;
    }

    //! Refits to the pilots in and around the annulus: as a cluster, or as a circle.
    attempt refit(attempt fit, bool as_circle)
    {
        const float inner = std::sqrt(fit.inner), outer = std::sqrt(fit.outer);
        const float reach = 1.5f * (outer - inner);
        const float low = std::max(inner - reach, 0.f), high = outer + reach;
        values w, pilots, carrier;
        for (values* each : {&w, &pilots, &carrier})
            each->reserve(d_y.size());
        for (int n = 0; n < int(d_y.size()); ++n) {
            const gr_complex rest = residual(fit, n);
            if (power(rest) < low * low || power(rest) > high * high)
                continue;
            w.push_back(rest), pilots.push_back(d_pilots[n]);
            if (!d_carrier.empty())
                carrier.push_back(d_carrier[n]);
        }
        for (int turn = 0; turn < 2; ++turn) {
            fit.gain += remove(w, pilots, as_circle);
            fit.dc += remove(w, carrier, as_circle);
        }
        return judge(fit);
    }

private:
    gr_complex residual(const attempt& fit, int n) const
    {
        return d_y[n] - fit.gain * d_pilots[n] - (d_carrier.empty() ? 0 : fit.dc * d_carrier[n]);
    }

    static gr_complex remove(values& w, const values& basis, bool as_circle)
    {
        const int count = int(basis.size());
        if (count == 0)
            return 0;
        const gr_complex found = as_circle ? circle_shift(w.data(), basis.data(), count)
                                           : inner(basis.data(), w.data(), count) /
                                                 inner(basis.data(), basis.data(), count).real();
        subtract_scaled(basis.data(), found, count, w.data());
        return found;
    }

    const values &d_y, &d_pilots, &d_carrier;
    std::vector<float> d_powers;
};

} // namespace

// |w - δb|² = |w|² - 2 Re(conj(δ) conj(b) w) + |δb|², so regressing |w|² on conj(b) w gives 2δ.
gr_complex circle_shift(const gr_complex* w, const gr_complex* basis, int count)
{
    double a = 0, b = 0, p = 0, aa = 0, ab = 0, bb = 0, ap = 0, bp = 0;
    for (int n = 0; n < count; ++n) {
        const gr_complexd z = w[n], v = basis ? std::conj(gr_complexd(basis[n])) * z : z;
        const double re = v.real(), im = v.imag(),
                     square = z.real() * z.real() + z.imag() * z.imag();
        a += re, b += im, p += square;
        aa += re * re, ab += re * im, bb += im * im, ap += re * square, bp += im * square;
    }
    aa -= a * a / count, ab -= a * b / count, bb -= b * b / count;
    ap -= a * p / count, bp -= b * p / count;
    const double determinant = aa * bb - ab * ab;
    if (!(determinant > 1e-9 * (aa + bb) * (aa + bb)))
        return 0;
    return gr_complex(gr_complexd(bb * ap - ab * bp, aa * bp - ab * ap) / (2 * determinant));
}

pilot_fit first_fit(const values& y, const values& pilots, const values& carrier)
{
    const int count = int(y.size());
    const float energy = inner(pilots.data(), pilots.data(), count).real();
    // Least squares suits a weak radar, and the bare envelope sorts the pilots under a strong one.
    std::vector<attempt> starts{{inner(pilots.data(), y.data(), count) / energy, 0}, {0, 0}};
    if (!carrier.empty())
        starts.push_back({0, circle_shift(y.data(), carrier.data(), count)});

    fitter search(y, pilots, carrier);
    attempt best{starts[0]};
    for (const attempt& start : starts) {
        attempt fit = search.judge(start);
        for (int turn = 0; turn < 3; ++turn) {
            const attempt cluster = search.refit(fit, false), circle = search.refit(fit, true);
            const float before = fit.area();
            // A circle can also thread through a cluster, so it has to be clearly better.
            fit = 1.3f * circle.area() < cluster.area() ? circle : cluster;
            if (fit.area() < best.area())
                best = fit;
            if (fit.area() > 0.7f * before)
                break;
        }
        if (best.outer < 0.03f * power(best.gain))
            break;
    }

    const float scale = 1 / std::abs(best.gain);
    const float inner = std::sqrt(best.inner) * scale, outer = std::sqrt(best.outer) * scale;
    const float width = outer - inner;
    if (inner < 2 * width)
        return {best.gain, best.dc, {2 * outer * outer, 0, 2 * outer * outer}};
    return {best.gain, best.dc, {3 * width * width, (inner + outer) / 2, 3 * width * width}};
}

} // namespace gr::radcom::single_carrier
