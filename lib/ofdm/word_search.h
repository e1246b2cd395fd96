// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/mixture_kernels.h"

namespace gr::radcom::mixture
{

/*!
 * Branch and bound for the word x that maximises  sum over d of  mass[d] * prod over s of
 * factor[d][s][x_s],  where a factor is at most 1, and is 1 at the point that d prefers.
 *
 * Leaving positions open therefore gives an upper bound. A position on which all hypotheses agree
 * needs no search at all, since their point is at least as good in every term of the sum.
 */
class word_search
{
public:
    /*!
     * `mass` has a lane for each hypothesis in `blocks`. `word` comes in as the word that the
     * heaviest hypothesis prefers, and leaves as the best one found.
     * Returns whether that is proven to be the best of all.
     */
    bool run(const frame& y,
             group positions,
             const std::vector<int>& blocks,
             const std::vector<float>& mass,
             int64_t max_nodes,
             int32_t* word);

private:
    struct option {
        int point;
        size_t factors; //!< Offset into d_factors.
    };
    //! A position on which the hypotheses disagree.
    struct dispute {
        int position, first_option, end_option;
    };

    bool
    list_options(const frame& y, const std::vector<int>& blocks, const std::vector<float>& mass);
    float apply(int option, int depth);
    void record(float value);
    void try_preferred_words(const std::vector<float>& mass);
    bool descend(int64_t max_nodes);

    int d_lanes = 0;
    float d_best = 0;
    int32_t* d_word = nullptr;
    std::vector<dispute> d_disputes;
    std::vector<option> d_options;
    std::vector<float> d_factors;
    std::vector<float> d_mass; //!< (depth, lane): the mass left after the choices above.
    std::vector<int> d_path;   //!< The option taken at each depth.
};

} // namespace gr::radcom::mixture
