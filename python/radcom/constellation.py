# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellations of unit mean power. A point's index is its bit label, highest bit first."""

import math

import numpy as np
from numpy.typing import NDArray

from . import _checks

__all__ = ["NAMES", "named", "pam", "psk", "qam"]

_Points = NDArray[np.complex128]


def pam(size: int) -> _Points:
    """``size`` evenly spaced real points, Gray-labelled if ``size`` is a power of two."""
    size = _checks.integer("size", size, 2, 4096)
    return _unit_power(_gray_order(np.arange(1 - size, size, 2).astype(complex)))


def psk(size: int) -> _Points:
    """``size`` points on the unit circle, Gray-labelled if ``size`` is a power of two."""
    size = _checks.integer("size", size, 2, 4096)
    return _gray_order(np.exp(2j * np.pi * np.arange(size) / size))


def qam(size: int) -> _Points:
    """A square grid. The high half of a label picks the real part, and the low half the other."""
    side = math.isqrt(_checks.integer("size", size, 4, 4096))
    if side * side != size:
        raise ValueError(f"size must be a square, such as 4, 16 or 64, not {size}")
    levels = pam(side)
    return _unit_power((levels[:, None] + 1j * levels).ravel())


_NAMED = {
    "bpsk": (pam, 2),
    "qpsk": (qam, 4),
    "4pam": (pam, 4),
    "8psk": (psk, 8),
    "16psk": (psk, 16),
    "16qam": (qam, 16),
    "64qam": (qam, 64),
    "256qam": (qam, 256),
}
#: The names that `named` and the links take.
NAMES = tuple(_NAMED)


def named(name: str) -> _Points:
    """The constellation called ``name``. Case and hyphens do not matter, so ``16-QAM`` will do."""
    family, size = _NAMED[_checks.choice("modulation", str(name).lower().replace("-", ""), NAMES)]
    return family(size)


def _gray_order(points: _Points) -> _Points:
    if len(points) & (len(points) - 1):
        return points
    place = np.arange(len(points))
    return points[np.argsort(place ^ (place >> 1))]


def _unit_power(points: _Points) -> _Points:
    return points / np.sqrt(np.mean(np.abs(points) ** 2))
