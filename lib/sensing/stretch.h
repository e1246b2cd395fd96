// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/numeric.h"

namespace gr::radcom::sensing
{

//! The samples from `begin` up to, but not including, `end`.
struct span {
    int begin, end;

    int size() const { return end - begin; }
};

//! A piece of the stream without its DC offset, which gives the energy of any span at once.
class stretch
{
public:
    //! No power reads as less than `least_power`. NaN and infinity become 0.
    void load(const gr_complex* samples, int count, double least_power);

    int size() const { return int(d_samples.size()); }
    const gr_complex* at(int position) const { return d_samples.data() + position; }
    //! Entry n is the energy before sample n.
    const double* running_energy() const { return d_running.data(); }
    double energy(span part) const { return d_running[part.end] - d_running[part.begin]; }
    double mean(span part) const { return std::max(energy(part) / part.size(), d_floor); }
    double floor() const { return d_floor; }
    span clip(int begin, int end) const
    {
        return {std::clamp(begin, 0, size()), std::clamp(end, 0, size())};
    }
    //! What the samples were multiplied by, so that their fourth powers fit in a float.
    double gain() const { return d_gain; }

private:
    std::vector<gr_complex> d_samples;
    std::vector<double> d_running;
    double d_floor = 0, d_gain = 1;
};

} // namespace gr::radcom::sensing
