# SPDX-License-Identifier: GPL-3.0-or-later
"""Section II of Nartasilpa et al.: Tables I to V and Figs. 1 to 3."""

from ...experiment import of_paper
from . import decoders, designs

EXPERIMENTS = of_paper(
    "single-carrier",
    "Nartasilpa et al.",
    [
        ("table-1", "Decision regions of 8-PSK.", decoders.table_1),
        ("table-2", "The largest constellations under a weak radar.", designs.table_2),
        ("table-3", "The largest constellations under a strong radar.", designs.table_3),
        ("table-4", "Constellations of least error rate.", designs.table_4),
        ("table-5", "The most points with an error rate of 0.1.", designs.table_5),
        ("fig-1", "The three decoders against the radar's power.", decoders.figure_1),
        ("fig-2", "Designed and usual constellations of 16 points.", designs.figure_2),
        ("fig-3", "PAM against the signal's and the radar's power.", decoders.figure_3),
    ],
)
