# SPDX-License-Identifier: GPL-3.0-or-later
"""How often one burst of each preset is found in noise, at 20 MS/s and 10 dB INR.

Each burst has a seed of its own, which draws its width, its PRI and its timing.
"""

import numpy as np

from sensing_bench import PRESETS, burst, fast_noise, heard, same_intervals

BURSTS, INR_DB = 300, 10


def trial(name, seed, background):
    """Whether it was found, whether with the right PRI, and whether its class was named."""
    train, count = burst(name, seed)
    survey = heard(train, count, INR_DB, background)
    if name == "fcc-5" and train.pulses_per_burst == 1:
        # One pulse has no PRI, and so makes no radar.
        widths = survey.pulses["width_s"]
        return [len(widths) == 1 and abs(widths[0] / train.pulse.width_s - 1) < 0.2] * 3
    if len(survey.radars) != 1:
        return False, False, False
    (found,) = survey.radars
    # The two intervals in a burst of FCC type 5 are unrelated.
    true = [min(train.intervals_s[: train.pulses_per_burst - 1])] if name == "fcc-5" else None
    named = name in found.classes or name.startswith("paper")
    return True, same_intervals(found.pri_s, true or train.intervals_s), named


def main(bursts=BURSTS):
    rng = np.random.default_rng(0)
    noise = fast_noise(rng, 1 << 24)
    print(f"of {bursts} bursts   found   PRI within 0.1%   class named")
    for name in PRESETS:
        starts = rng.integers(len(noise) - 3_000_000, size=bursts)
        found, timed, named = np.sum(
            [trial(name, seed, noise[start:]) for seed, start in enumerate(starts)], axis=0
        )
        print(f"{name:15}{found:6}{timed:18}{named:14}", flush=True)
