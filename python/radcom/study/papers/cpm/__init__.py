# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 2 to 5 of Sahin et al., and what the data cost the radar."""

from ...experiment import of_paper
from . import band, clutter, errors

EXPERIMENTS = of_paper(
    "cpm",
    "Sahin et al.",
    [
        ("fig-2", "Bit error rate for each modulation index.", errors.figure_2),
        ("fig-3", "Range-Doppler response of a point for each index.", clutter.figure_3),
        ("fig-4", "The band that a chirp leaves for data.", band.figure_4),
        ("fig-5", "Spectra with and without guard symbols.", band.figure_5),
        ("mismatch", "Clutter that mismatched filters remove, and their loss.", clutter.mismatch),
        ("trade-off", "Bit rate and bit error rate against clutter residue.", errors.trade_off),
    ],
)
