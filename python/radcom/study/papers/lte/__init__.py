# SPDX-License-Identifier: GPL-3.0-or-later
"""Rao, Marojevic and Reed: semi-blind SINR estimation and dual CSI feedback."""

from ...experiment import Experiment
from . import estimation, heuristic, throughput

_PAPER = "Rao et al."
EXPERIMENTS = [
    Experiment("lte-fig-1", _PAPER, "What a radar does to ordinary feedback.", throughput.figure_1),
    Experiment(
        "lte-fig-4", _PAPER, "The distribution of the max-min distance.", heuristic.figure_4
    ),
    Experiment("lte-fig-5", _PAPER, "The stages of the hybrid estimate.", estimation.figure_5),
    Experiment("lte-fig-7", _PAPER, "Dual feedback beside the others.", throughput.figure_7),
]
