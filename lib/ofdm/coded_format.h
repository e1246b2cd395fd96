// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/numerology.h"

namespace gr::radcom
{

//! What a version 2 frame holds, and where. docs/formats.md specifies it.
class coded_format : public numerology
{
public:
    //! Every frame has these. They hold both pairs of training symbols, and the header.
    static constexpr int head_symbols = 11;
    static constexpr int second_training = 8;

    //! What one symbol holds.
    struct content {
        split_vector known;          //!< Its training or pilot values, and 0 elsewhere.
        std::vector<float> is_known; //!< 1 in those slots.
        int known_count = 0;
        std::vector<int> header = {}, payload = {}; //!< Slots, in rising order.
    };

    explicit coded_format(const ofdm_config& config);

    //! 1 in the slots that hold pilots, in the symbols that have any.
    const std::vector<float>& comb() const { return d_contents[pilots].is_known; }
    int pilot_spacing() const { return 4 * prefix() > subcarriers() ? 2 : 3; }
    int header_points() const { return 4 * int(d_contents[headed].header.size()); }

    //! The symbols of the shortest frame with room for so many points of payload.
    std::vector<const content*> layout(int points) const;

private:
    enum kind { plain, pilots, headed, trainings };

    std::vector<content> d_contents;
};

} // namespace gr::radcom
