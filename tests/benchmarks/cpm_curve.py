# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 for a BER of 1e-3, with ideal synchronisation and with the receiver's own."""

from functools import partial

import numpy as np
from gnuradio.radcom import cpm

import cpm_bench

STEPS_DB = np.array([-0.5, 0, 0.5, 1])
RUNS, PACKETS, PULSES = 4, 100, 10_000


def needed_db(measure, around_db):
    """From a straight line through the logarithms of the error rates."""
    rates = [
        np.mean([measure(around_db + step, seed=RUNS * n + run) for run in range(RUNS)])
        for n, step in enumerate(STEPS_DB)
    ]
    slope, level = np.polyfit(STEPS_DB, np.log10(rates), 1)
    return around_db + (-3 - level) / slope


def main():
    for h, around_db in cpm_bench.EBN0_DB.items():
        config = cpm.Config(h)
        ideal = needed_db(partial(cpm_bench.genie_ber, config, pulses=PULSES), around_db)
        ours = needed_db(partial(cpm_bench.receiver_ber, config, count=PACKETS), around_db)
        print(
            f"h={h:5} ideal {ideal:5.2f} dB, receiver {ours:5.2f} dB, loss {ours - ideal:5.2f} dB"
        )
