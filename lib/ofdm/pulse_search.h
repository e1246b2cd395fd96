// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_grid.h"
#include "ofdm/misfit_kernels.h"
#include "interference/pulse_template.h"

#include <gnuradio/radcom/ofdm_types.h>

namespace gr::radcom
{

/*!
 * Joint maximum likelihood for one pulse's delay and complex gain, and the data under it.
 *
 * Least squares alone mistakes part of the data for the pulse, which shifts a narrow-band pulse's
 * subcarriers by about half the distance between points. Decision feedback from there often
 * settles on the wrong points. So the search tries a grid of gains around the least-squares one,
 * and descends in gain and delay from the best few.
 */
class pulse_search
{
public:
    //! A local minimum. Costs are negative log-likelihoods, in nats.
    struct hypothesis {
        pulse_estimate pulse;
        float cost, sliced_cost;
    };

    explicit pulse_search(frame_grid& grid);

    //! Starts on the samples in `where`. The pulse in question must still be in the grid.
    void open(const pulse_template& shape, sample_range where);

    //! Looks for minima near this delay, unless that has been done.
    void explore(const pulse_estimate& start);
    //! Explores either side of a delay, as far as the data can mislead least squares.
    void explore_beside(const pulse_estimate& start);
    //! Only descends from this delay and gain.
    void polish(const pulse_estimate& start);

    //! The distinct minima so far, the best first.
    const std::vector<hypothesis>& found() const { return d_found; }
    //! The cost with no pulse at all.
    float cost_without() const { return d_cost_without; }
    //! Whether the best minimum leaves no more than noise would.
    bool satisfied(float deviations = 1.5f) const;

    //! Decodes the payload under the pulse by one of the paper's rules, with the minima as its
    //! hypotheses. Overwrites those symbols' part of `indices`, which covers the whole payload.
    void decode(ofdm_method method, std::vector<int32_t>& indices);

private:
    void search_from(pulse_estimate start);
    void linearise(const pulse_estimate& at);
    void list_gains();
    hypothesis descend(gr_complex gain) const;
    bool linear_at(const pulse_estimate& pulse) const;
    void keep(const hypothesis& minimum);

    frame_grid& d_grid;
    const pulse_template* d_shape = nullptr;
    std::vector<gr_complex> d_lattice; //!< Hexagonal with unit spacing, from the centre outwards.

    sample_range d_symbols{};
    //! Samples outside the DFT windows. There the signal is only known to be Gaussian.
    std::vector<sample_range> d_loose;
    misfit::observation d_seen;
    std::vector<split_vector> d_inverses;
    float d_cost_without = 0;

    pulse_estimate d_centre; //!< The delay at which d_seen holds the pulse and its slope.
    misfit::curvature d_energy;

    std::vector<gr_complex> d_rendered, d_rendered_slope, d_gains;
    split_vector d_slots;
    std::vector<float> d_costs;
    std::vector<pulse_estimate> d_explored;
    std::vector<hypothesis> d_found;
};

} // namespace gr::radcom
