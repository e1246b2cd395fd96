# SPDX-License-Identifier: GPL-3.0-or-later
"""Delivery against radar power for three receivers, with nothing, blanking and cancelling in front.

Saves radar_canceller.png in the working folder. The off-air captures need RADCOM_TEST_DATA.
"""

import os
from pathlib import Path

import numpy as np
from gnuradio.radcom import _figures

from canceller_bench import CAPTURES, REMEDIES, Capture, OurLte, StockOfdm

OVER_SIGNAL = "Pulse power over the signal (dB)"


def best_lte(snr_db, subframes):
    """At the MCS that carries the most with no radar."""
    links = (OurLte(snr_db, mcs, 20) for mcs in range(28, -1, -1))
    mcs = next(28 - n for n, link in enumerate(links) if link.delivered(link.samples) >= 0.9)
    return mcs, OurLte(snr_db, mcs, subframes)


def chart(axes, cases, levels, title, label):
    """`cases` are pairs of a link and the arguments of its `under`."""
    clean = np.mean([link.delivered(link.samples) for link, _ in cases])
    for (name, remedy), style in zip(REMEDIES.items(), [1, 2, 0], strict=True):
        shares = [
            np.mean([link.delivered(remedy(link.under(level, *more))) for link, more in cases])
            for level in levels
        ]
        print(f"{title}, {name}: {dict(zip(levels, np.round(shares, 3), strict=True))}")
        axes.plot(levels, shares, **_figures.look(style), label=name)
    axes.axhline(clean, color="k", linestyle="--", label="no radar")
    axes.set(title=title, xlabel=label, ylim=(0, 1.04))
    axes.grid(alpha=0.3)


def main():
    for snr_db in (5, 10, 15, 20):
        mcs, link = best_lte(snr_db, 400)
        clean, hit = link.delivered(link.samples), link.under(12)
        kept = (f"{k} {link.delivered(remedy(hit)) / clean:.1%}" for k, remedy in REMEDIES.items())
        print(f"LTE at {snr_db} dB, MCS {mcs}, {link.megabits * clean:.1f} Mbit/s:", *kept)

    data = os.environ.get("RADCOM_TEST_DATA")
    figure = _figures.new(11, 3.6)
    panels = figure.subplots(1, 3 if data else 2, sharey=True)
    stock, levels = [(StockOfdm(300), ())], [-10, -5, 0, 5, 10, 20, 30, 40, 50]
    chart(panels[0], stock, levels, "GNU Radio's ofdm_rx", OVER_SIGNAL)
    levels = [-24, -18, -12, -6, 0, 6, 12, 24, 36]
    chart(panels[1], [(link, ())], levels, f"Our LTE, 20 dB SNR, MCS {mcs}", "Average INR (dB)")
    if data:
        captures = [Capture(Path(data, "recordings", "lte"), name) for name in CAPTURES]
        cases = [(capture, [seed]) for capture in captures for seed in (0, 1)]
        chart(panels[2], cases, [10, 20, 30, 40, 50], "Off-air LTE broadcasts", OVER_SIGNAL)
    panels[0].set_ylabel("Share delivered")
    panels[1].legend(loc="lower right")
    _figures.save(figure, "radar_canceller.png")
