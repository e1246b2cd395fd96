// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/numerology.h"

namespace gr::radcom
{

numerology::numerology(const ofdm_config& config)
    : d_subcarriers(config.subcarriers), d_prefix(config.prefix), d_occupied(config.occupied)
{
    require(d_subcarriers >= 32 && d_subcarriers <= 2048, "subcarriers must be 32 to 2048");
    require(d_prefix >= 4 && d_prefix <= d_subcarriers / 2,
            "prefix must be from 4 to half of subcarriers");
    require(d_occupied % 2 == 0 && d_occupied >= d_subcarriers / 2 && d_occupied < d_subcarriers,
            "occupied must be even, at least half of subcarriers, and less than all");
    d_live.resize(slots());
    for (int nth = 0; nth < d_occupied; ++nth)
        d_live[slot_of(nth)] = 1;
}

split_vector numerology::training(training_kind kind, bool second) const
{
    constexpr uint64_t seeds[training_kinds] = {4096, 4100, 4101};
    split_vector values(slots());
    for (int nth = 0; nth < d_occupied; ++nth) {
        const double turns = (double(random_word(seeds[kind], nth) >> 62) + 0.5) / 4;
        const double advance = double(frequency(slot_of(nth))) * d_prefix / d_subcarriers;
        values.set(slot_of(nth), gr_complex(phasor(turns + second * advance)));
    }
    return values;
}

} // namespace gr::radcom
