# SPDX-License-Identifier: GPL-3.0-or-later
"""Square QAM, one axis at a time."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import constellation
from ..radar._frames import Bits
from .template import Floats

Points = NDArray[np.complex128]

#: No level is less likely than exp(-this) times the likeliest.
_SUREST = 80


class Qam:
    """Received points come with weights: one over the variance of each one's noise."""

    def __init__(self, bits: int) -> None:
        self.side = side = 1 << bits // 2
        self._bits, self._points = bits, constellation.qam(side**2)
        self._levels = self._points[:side].imag
        self._labels = np.arange(side) >> np.arange(bits // 2)[::-1, None] & 1
        self._efficiencies: dict[int, float] = {}

    def points(self, bits: Bits) -> Points:
        return self._points[bits.reshape(-1, self._bits) @ (1 << np.arange(self._bits)[::-1])]

    def soft_bits(self, points: Points, weights: Floats) -> Floats:
        """ln P(1)/P(0) of each bit, highest first."""
        odds = self._odds(points.ravel().view(float), weights.repeat(2))
        return np.log((self._labels @ odds) / ((1 - self._labels) @ odds)).T.ravel()

    def efficiency(self, noise: float) -> float:
        """What an unknown point tells about the phase, over what a known one would."""
        step = round(40 * math.log10(min(1e10, max(1e-10, noise))))  # A quarter of a dB.
        if step not in self._efficiencies:
            self._efficiencies[step] = self._efficiency(10 ** (step / 40))
        return self._efficiencies[step]

    def _efficiency(self, noise: float) -> float:
        offsets = np.linspace(-6, 6, 97)
        chances = np.exp(-(offsets**2) / 2)
        heard = self._levels[:, None] + offsets * np.sqrt(noise / 2)
        odds = self._odds(heard.ravel(), 1 / noise)
        misses = (self._levels @ odds / odds.sum(axis=0)).reshape(heard.shape).T - self._levels
        # The Fisher information follows from the least mean squared error.
        error = 2 * np.mean(chances @ misses**2) / chances.sum()
        return float(max(1 - error * (1 + noise) / noise, 0))

    def _odds(self, parts: Floats, weights: Any) -> Floats:
        """Shape (levels, parts)."""
        costs = (parts - self._levels[:, None]) ** 2 * weights
        return np.exp(np.maximum(costs.min(axis=0) - costs, -_SUREST))
