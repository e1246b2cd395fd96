// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <SoapySDR/Types.hpp>

#include <cmath>
#include <stdexcept>

namespace
{

//! The sample rates of a device, as UHD's DSP cores and its B200 driver give them.
struct rate_plan {
    rate_plan(std::string name, double fixed_clock) : model(std::move(name))
    {
        automatic = model == "B210" && !fixed_clock;
        clock = fixed_clock         ? fixed_clock
                : model == "B210"   ? 16e6
                : model == "X310"   ? 200e6
                : model == "N210r4" ? 100e6
                                    : 32e6;
    }

    bool is_usrp() const { return model == "B210" || model == "X310" || model == "N210r4"; }

    //! Those of the present clock. An N210 lists 50 MS/s, which its link carries only at 8 bits.
    SoapySDR::RangeList listed() const
    {
        if (!is_usrp())
            return {{250e3, 16e6}};
        SoapySDR::RangeList rates;
        for (int factor = 512; factor >= (model == "N210r4" ? 2 : 1); factor -= factor > 256   ? 4
                                                                                : factor > 128 ? 2
                                                                                               : 1)
            rates.emplace_back(clock / factor, clock / factor);
        return rates;
    }

    //! A USRP takes the nearest, also downwards. A B210 first moves its clock to suit.
    double take(double rate)
    {
        if (is_usrp() ? automatic && rate > 61.44e6 : rate < 250e3 || rate > 16e6)
            throw std::runtime_error("no such rate");
        if (!is_usrp())
            return clock / std::floor(clock / rate);
        if (automatic)
            for (clock = rate; 2 * clock <= 61.44e6;)
                clock *= 2;
        double nearest = 0;
        for (const SoapySDR::Range& each : listed())
            if (!nearest || std::abs(each.minimum() - rate) < std::abs(nearest - rate))
                nearest = each.minimum();
        return nearest;
    }

    //! The most that the link to the host carries.
    double capacity(const std::string& wire) const
    {
        return model != "N210r4" ? INFINITY : wire == "sc8" ? 50e6 : 25e6;
    }

    std::string model;
    double clock;
    bool automatic;
};

} // namespace
