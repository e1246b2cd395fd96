# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of Ravenscroft et al., with simulations in place of their measurements."""

from ...experiment import of_paper
from . import design, link, sensing

EXPERIMENTS = of_paper(
    "thoracs",
    "Ravenscroft et al.",
    [
        ("fig-1-2", "What the design does to 50 and to 150 subcarriers.", design.figures_1_and_2),
        ("fig-3", "A simulated range-Doppler map of cars.", sensing.figure_3),
        ("fig-4-6", "Constellations after a simulated cable, and bit rates.", link.figures_4_to_6),
        ("fig-8-10", "Constellations after a simulated open-air path.", link.figures_8_to_10),
        ("gain", "Gain and sidelobes as pulses add.", sensing.gain),
        ("share", "What a lower share of the energy does at N = 150.", design.share),
        ("tracking", "Both receivers against phase noise.", link.tracking),
    ],
)
