# SPDX-License-Identifier: GPL-3.0-or-later
"""The best goodput in each air at 25 dB, as a share of the same air without its radars.

Goodput is payload bits that arrive, over samples sent, from the first pulse on. The best is over
three modulations and every code rate. Saves ofdm_goodput.png in the working folder.
"""

from dataclasses import replace
from functools import cache

import numpy as np
from gnuradio.radcom import _figures, channel, ofdm

from ofdm_bench import RATE, Trial

FRAMES, SNR_DB, SEED = 150, 25, 21
RECEIVERS = {
    "Ours": {},
    "Blanking": {"decoder": "blanking"},
    "Conventional": {"decoder": "slicing", "learn": False},
}
PACKETS = np.random.default_rng(SEED).integers(256, size=(FRAMES, 1500), dtype=np.uint8)
CONFIGS = [
    ofdm.Config(modulation=modulation, fec=rate)
    for modulation in ("qpsk", "16qam", "64qam", "256qam")
    for rate in ("1/3", "1/2", "2/3", "3/4", "5/6")
]


@cache
def sent(config):
    return ofdm.transmit(PACKETS, config)


def best_goodput(path, options):
    best, chosen = 0, "none"
    for config in sorted(CONFIGS, key=lambda config: len(sent(config))):
        most = 8 * PACKETS.size / len(sent(config))
        if most <= best:
            break
        link = Trial(list(map(bytes, PACKETS)), channel.loopback(sent(config), path, RATE), config)
        goodput = most * (1 - link.lost(**options) / FRAMES)
        if goodput > best:
            best, chosen = goodput, f"{config.modulation} {config.fec}"
    return best, chosen


def main():
    shares = {}
    for name in channel.AIRS:
        path = channel.air(name, channel.Config(SNR_DB, seed=SEED))
        if not path.radars:
            continue
        alone, chosen = best_goodput(replace(path, radars=[]), {})
        found = [best_goodput(path, options) for options in RECEIVERS.values()]
        shares[name] = [100 * goodput / alone for goodput, _ in found]
        cells = [f"{100 * goodput / alone:4.0f}% ({which})" for goodput, which in found]
        print(f"{name:13} no radar {alone:.2f} bits a sample ({chosen})", *cells, flush=True)

    figure = _figures.new(9.5, 4)
    axes, places = figure.subplots(), np.arange(len(shares))
    for n, receiver in enumerate(RECEIVERS):
        heights = [row[n] for row in shares.values()]
        axes.bar(places + 0.27 * (n - 1), heights, 0.27, color=_figures.COLOURS[n], label=receiver)
    axes.set_xticks(places, list(shares), rotation=25, ha="right")
    axes.set(ylabel="Goodput, as a share of that with no radar (%)", ylim=(0, 102))
    axes.grid(axis="y", alpha=0.3)
    axes.set_axisbelow(True)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=3, frameon=False)
    _figures.save(figure, "ofdm_goodput.png")
