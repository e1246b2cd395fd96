# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets lost by the coded link, from the first pulse on, and with the receiver told nothing."""

import numpy as np
from gnuradio.radcom import channel, radar

from ofdm_bench import coded_trial
from reference import air

LINKS = [(25, "16qam", "2/3"), (24, "64qam", "3/4")]
FRAMES, DRAWS = 100, range(2000, 2100)


def main():
    for link in LINKS:
        lost = {
            name: coded_trial(3 * FRAMES, *link, air=name, seed=31).lost() for name in channel.AIRS
        }
        print(*link, f"of {3 * FRAMES} in each named air:", lost, flush=True)

        trial = coded_trial(FRAMES, 200, *link[1:])
        sent, lost = trial.samples, []
        for seed in DRAWS:
            trial.samples = air.through(sent, seed, link[0], **air.draw(seed))
            lost.append(trial.lost())
            if lost[-1] > FRAMES / 20:
                print(f"    lost {lost[-1]} in {air.draw(seed)}", flush=True)
        print(
            f"  of {FRAMES} in each of {len(lost)} random airs: {np.sum(lost)}, at most {max(lost)}"
        )

    lost = {}
    for name in (name for name in radar.PRESETS if not name.startswith("paper")):
        trains = [radar.preset(name, seed, continuous=True) for seed in range(10, 14)]
        lost[name] = sum(
            coded_trial(FRAMES, 25, sample_rate=20e6, radar=train, inr_db=55).lost()
            for train in trains
        )
    print(f"of {4 * FRAMES} at 20 MS/s:", lost)
