# SPDX-License-Identifier: GPL-3.0-or-later
"""Shaping filters, and the phase that they make of a sequence: (1) and (3)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import ComplexArray

Floats = NDArray[np.float64]
SHAPINGS = ("rectangular", "raised-cosine", "gaussian")
MAX_RESPONSE = 4


@dataclass(frozen=True)
class Shaping:
    """A filter of unit area that lasts ``response`` intervals. ``bt`` is the Gaussian's width."""

    name: str = "rectangular"
    response: int = 1
    bt: float = 0.3

    def __post_init__(self) -> None:
        _checks.choice("shaping", self.name, SHAPINGS)
        _checks.number("bt", self.bt, 0.05, 10)
        _checks.settle(self, response=_checks.integer("response", self.response, 1, MAX_RESPONSE))

    def area(self, time: Floats) -> Floats:
        """The filter's integral, which rises from 0 to 1 as ``time`` goes to ``response``."""
        share = time / self.response
        if self.name == "rectangular":
            return share
        if self.name == "raised-cosine":
            return share - np.sin(2 * np.pi * share) / (2 * np.pi)
        half = np.array(self.response / 2)
        return 0.5 + self._gaussian_area(time - half) / (2 * self._gaussian_area(half))

    def _gaussian_area(self, time: Floats) -> Floats:
        """GMSK's filter, a rectangle smoothed by a Gaussian, integrated from its middle."""
        from scipy.special import erf  # Slow to import.

        width = math.sqrt(2 * math.log(2)) / (2 * math.pi * self.bt)
        late, early = (
            edge * erf(edge / width) + width / math.sqrt(math.pi) * np.exp(-((edge / width) ** 2))
            for edge in (time + 0.5, time - 0.5)
        )
        return (late - early) / 2


class PhaseShaper:
    """Spreads ``intervals`` phase changes over ``samples`` samples, which need be no multiple."""

    def __init__(self, shaping: Shaping, intervals: int, samples: int) -> None:
        # Each sample is taken in the middle of its period.
        self.interval, rest = np.divmod((2 * np.arange(samples) + 1) * intervals, 2 * samples)
        self.counts = np.bincount(self.interval, minlength=intervals)
        #: (response, samples): how much has come of the change that began so many intervals ago.
        self.progress = shaping.area(rest / (2 * samples) + np.arange(shaping.response)[:, None])

    def phasors(self, changes: Floats) -> ComplexArray:
        """exp(j phase), from phase changes in radians of the shape (rows, intervals)."""
        response, intervals = len(self.progress), len(self.counts)
        padded = np.zeros((len(changes), response + intervals))
        padded[:, response:] = changes
        # Whole turns go before the precision does.
        turns = np.cumsum(padded[:, :intervals], axis=1) / (2 * np.pi)
        phase = self._spread(2 * np.pi * (turns - np.rint(turns)))
        for age, progress in enumerate(self.progress.astype(np.float32)):
            phase += progress * self._spread(padded[:, response - age :][:, :intervals])
        phasors = np.empty(phase.shape, np.complex64)
        phasors.real, phasors.imag = np.cos(phase), np.sin(phase)
        return phasors

    def _spread(self, values: Floats) -> NDArray[np.float32]:
        return values.astype(np.float32).take(self.interval, axis=1)
