# SPDX-License-Identifier: GPL-3.0-or-later
"""The exact error rate of a decoder that prefers the point at a given distance, and its gradient.

TIN prefers the distance 0, and IC √I. ML is all but the same rule at the distance where the
likelihood (3) peaks. lib/single_carrier/ray_errors.h has the geometry.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .._lazy import optimize, special
from .._native import single_carrier as _native

Points = NDArray[np.complex128]
Reals = NDArray[np.float64]

#: The distribution is tabled this far either side of √I, in steps of `_STEP`. Beyond, it is 1e-290.
_REACH, _STEP = 25.8, 0.005


def peak_distance(radar: float) -> float:
    """Where exp(-r²) I0(2 radar r) is greatest."""
    if radar <= 1 + 1e-6:
        return 0.0

    def slope(r: float) -> float:
        return radar * special.i1e(2 * radar * r) / special.i0e(2 * radar * r) - r

    return float(optimize.brentq(slope, 1e-4, radar + 1))


class Rays:
    """For a radar's amplitude and a decoder's distance, in units of the noise's RMS."""

    def __init__(self, radar: float, distance: float) -> None:
        self._radar, self._distance = radar, distance
        first = max(radar - _REACH, 0.0)
        middles = np.arange(first + _STEP / 2, radar + _REACH, _STEP)
        rice = middles * special.i0e(2 * radar * middles) * np.exp(-((middles - radar) ** 2))
        below, above = np.append(0, np.cumsum(rice)), np.append(np.cumsum(rice[::-1])[::-1], 0)
        logs = [np.log(tail / rice.sum() + 1e-300).tolist() for tail in (below, above)]
        self._tails = _native.DistanceTails(radar, first, _STEP, logs[0], logs[1])

    def errors(self, points: Points, angles: int) -> tuple[float, Points, Reals]:
        """The error rate, its gradient, and how often each point is taken for each other."""
        rate, gradient, confusion = _native.ray_errors(points, self._tails, self._distance, angles)
        return rate, gradient, confusion.reshape(len(points), -1)

    def angles_needed(self, points: Points) -> int:
        """Errors between two points come in a fan of rays that narrows as they move apart."""
        nearest = np.sort(np.abs(points[:, None] - points), axis=1)[:, 1]
        apart = max(float(np.median(nearest)), min(2 * self._radar, 2 * float(np.std(points))))
        return max(48, math.ceil(8 * apart))

    def cost(self, points: Points) -> int:
        """The work for one ray from each point, in units of one rival."""
        rivals = np.count_nonzero(np.abs(points[:, None] - points) < 2 * self._radar + 10)
        return int(rivals) + 40 * len(points)
