# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol error rates for the model (1): the paper's approximations, and an exact form."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, constellation
from .._lazy import special
from .decoder import METHODS, amplitudes
from .rays import Rays, Reals, peak_distance

__all__ = [
    "error_rate",
    "ic_error_rate",
    "pam_error_rate",
    "psk_error_rate",
    "qam_error_rate",
    "tin_error_rate",
]

MAX_POINTS = 256
#: Bounds the size of arrays, and the work of an integral.
_MAX_ENTRIES = 1 << 22


def error_rate(points: ArrayLike, snr_db: float, inr_db: float, method: str = "ml") -> float:
    """The error rate of `decode`, by integration, under a radar of any strength.

    It is exact for ``tin`` and ``ic``. For ``ml`` it is an upper bound, and a tight one.
    """
    signal, radar = amplitudes(snr_db, inr_db)
    distances = {"ml": peak_distance(radar), "tin": 0.0, "ic": radar}
    rays = Rays(radar, distances[_checks.choice("method", method, METHODS)])
    received = signal * _points(points)
    most = min(256 * _MAX_ENTRIES // rays.cost(received), _MAX_ENTRIES // 4)
    if 8 * min(signal, radar) > most:
        limit = 20 * math.log10(most / 8)
        raise ValueError(
            f"snr_db or inr_db must be under {limit:.0f} for {len(received)} points, "
            f"but they are {snr_db:g} and {inr_db:g}"
        )
    rate = rays.errors(received, min(max(8 * rays.angles_needed(received), 4097), most))[0]
    return rate if rate > 1e-280 else 0.0


def tin_error_rate(points: ArrayLike, snr_db: float, inr_db: float) -> float:
    """The paper's (11): TIN's nearest-neighbour union bound, for a weak radar.

    Neighbours count as nearest within 0.1% of the least distance.
    """
    alphabet = _points(points)
    apart = np.abs(alphabet[:, None] - alphabet)[~np.eye(len(alphabet), dtype=bool)]
    neighbours = np.count_nonzero(apart < 1.001 * apart.min()) / len(alphabet)
    return neighbours * _weak_pair(apart.min(), snr_db, inr_db)


def ic_error_rate(points: ArrayLike, snr_db: float) -> float:
    """The paper's (12): IC's error rate as I grows without bound."""
    received = amplitudes(snr_db, 0)[0] * _points(points)
    count = int(np.clip(100 * np.abs(received).max(), 2048, 4 * _MAX_ENTRIES // len(received)))
    turns = np.exp(-1j * np.pi * (np.arange(count) + 0.5) / count)
    gaps = np.diff(np.sort((turns[:, None] * received).real, axis=1), axis=1)
    return float(2 * _q(gaps / math.sqrt(2)).sum(axis=1).mean() / len(received))


def pam_error_rate(size: int, snr_db: float, inr_db: float) -> float:
    """The paper's form for PAM: from (11) if I < S, and otherwise from (12)."""
    size = _checks.integer("size", size, 2, MAX_POINTS)
    neighbours, distance = 2 * (1 - 1 / size), math.sqrt(12 / (size**2 - 1))
    if _is_weak(snr_db, inr_db):
        return neighbours * _weak_pair(distance, snr_db, inr_db)
    reach = amplitudes(snr_db, inr_db)[0] * distance / math.sqrt(2)
    return neighbours * float(_q(reach * np.abs(_cosines(reach))).mean())


def qam_error_rate(size: int, snr_db: float, inr_db: float) -> float:
    """The paper's form for square QAM: from (11) if I < S, and otherwise (12)."""
    points = _points(constellation.qam(size))
    if not _is_weak(snr_db, inr_db):
        return ic_error_rate(points, snr_db)
    return 4 * (1 - size**-0.5) * _weak_pair(math.sqrt(6 / (size - 1)), snr_db, inr_db)


def psk_error_rate(size: int, snr_db: float, inr_db: float) -> float:
    """The paper's form for PSK: from (11) if I < S, and otherwise (12)."""
    points = _points(constellation.psk(size))
    if not _is_weak(snr_db, inr_db):
        return ic_error_rate(points, snr_db)
    return min(size - 1, 2) * _weak_pair(2 * math.sin(math.pi / size), snr_db, inr_db)


def _is_weak(snr_db: float, inr_db: float) -> bool:
    signal, radar = amplitudes(snr_db, inr_db)
    return radar < signal


def _weak_pair(distance: float, snr_db: float, inr_db: float) -> float:
    signal, radar = amplitudes(snr_db, inr_db)
    return float(_q((signal * distance - 2 * radar * _cosines(radar)) / math.sqrt(2)).mean())


def _cosines(sharpness: float) -> Reals:
    """Of enough angles to average a function of ``sharpness * cos(Θ)``."""
    count = 2 * int(min(1024 + 50 * sharpness, _MAX_ENTRIES))
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def _q(x: Reals) -> Reals:
    return special.ndtr(-x)


def _points(points: ArrayLike) -> np.ndarray:
    alphabet = constellation.checked("points", points)
    _checks.integer("the number of points", len(alphabet), 2, MAX_POINTS)
    return alphabet
