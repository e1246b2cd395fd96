// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lte/subframe_modem.h"

#include <array>
#include <memory>

namespace gr::radcom::lte
{

constexpr int pilot_rows = 4;
constexpr std::array<int, pilot_rows> pilot_symbols{0, 4, 7, 11};

//! The channel's covariance across frequency for one delay spread, by its eigenvectors.
struct delay_model {
    std::vector<double> values;
    //! (pilots, values).
    std::vector<float> projection;
    //! For the pilots of even and of odd rows: each eigenvector on all subcarriers.
    std::array<std::vector<float>, 2> bases;
};

struct channel_estimate {
    //! That of each pilot symbol, and that of those which nothing has hit.
    std::array<double, pilot_rows> noise;
    double floor, power;
    //! The log-likelihood ratio for there being any pilots.
    double evidence;
    //! Products of pilots: half a subframe apart in each half of the band, and side by side.
    gr_complex later_low, later_high, above;
    int spread;
    double doppler_hz;
};

/*!
 * One port's channel and noise: a Wiener filter across frequency, and then one across time.
 *
 * The delay spread is the model that has fitted the recent subframes best, and the Doppler follows
 * from how they changed. Each pilot symbol has a noise level of its own, since a radar may hit it.
 */
class channel_estimator
{
public:
    channel_estimator(std::vector<delay_model> models, int pilots);

    int pilots() const { return d_pilots; }
    void forget();
    //! From (4, pilots) of received over sent pilots, with their mean delay taken out.
    channel_estimate estimate(const gr_complex* raw, gr_complex* channel);

private:
    //! The SNRs that are tried run from -15 dB in steps of 3 dB.
    static constexpr int levels = 25;
    using by_level = std::array<double, levels>;
    using by_row = std::array<double, pilot_rows>;

    struct fit {
        //! At each level: the share of each eigenvector that is signal, and what the model costs.
        std::vector<by_level> explained;
        by_level complexity{};
        //! Of the current subframe.
        std::vector<gr_complex> along;
        std::array<by_level, pilot_rows> unexplained, likelihood;
        double score = 0;
    };

    void
    try_model(const delay_model& model, const gr_complex* raw, const by_row& energy, fit& tried);
    void find_levels(const fit& best, const by_row& energy, channel_estimate& found) const;
    double
    learn_doppler(const std::vector<gr_complex>& smooth, const by_row& errors, double energy);
    void add_products(const gr_complex* raw, channel_estimate& found) const;

    const std::vector<delay_model> d_models;
    const int d_pilots;
    std::vector<fit> d_fits;
    std::vector<gr_complex> d_rows;
    double d_change = 0;
    int d_count = 0;
};

} // namespace gr::radcom::lte
