# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 4 to 13 of Huang et al., and the beam."""

from ...experiment import of_paper
from . import codebooks, errors, rates, sensing

EXPERIMENTS = of_paper(
    "majorcom",
    "Huang et al.",
    [
        ("fig-4", "The allocations of four antennas as points.", codebooks.figure_4),
        ("fig-5", "Rates on a channel of spatial decay.", rates.figure_5),
        ("fig-6", "Rates on Rayleigh channels.", rates.figure_6),
        ("fig-7", "How often the FFT and the block Lasso find the carriers.", errors.figure_7),
        ("fig-8", "Bit error rates of the decoders.", errors.figure_8),
        ("fig-9", "Bit error rates with an inexact channel.", errors.figure_9),
        ("fig-10", "Distances before and after a channel.", codebooks.figure_10),
        ("fig-11", "Bit error rates of small codebooks.", codebooks.figure_11),
        ("fig-12", "The radar with small codebooks.", sensing.figure_12),
        ("fig-13", "The radar when every pulse sends the same word.", sensing.figure_13),
        ("beam", "Beam patterns of random and fixed allocations.", sensing.beam),
    ],
)
