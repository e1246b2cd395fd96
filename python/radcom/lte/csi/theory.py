# SPDX-License-Identifier: GPL-3.0-or-later
"""The distribution of the max-min distance, (13) to (18), under the model (8).

The paper's integrals have no closed form. They are summed over a Fibonacci lattice, which is good
to about 1e-4 in probability.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._lazy import special
from .sinr import Reals, nearest_error

_PHASES = 48


def distance_cdf(
    distance: ArrayLike,
    order: int,
    radar_power: float,
    noise_variance: float,
    block_size: int = 12,
    phases: ArrayLike | None = None,
) -> Reals:
    """P(D_max ≤ ``distance``).

    The radar's phase is independent on each subcarrier, as in (15). With ``phases``, in radians and
    one for each subcarrier of the block, it is those plus one random phase, as in Theorem 1.
    """
    radar = _checks.number("radar_power", radar_power, 0, 1e6)
    noise = _checks.number("noise_variance", noise_variance, 1e-9, 1e6)
    squares = np.maximum(np.asarray(distance, float), 0) ** 2
    if phases is None:
        errors = _errors(order, radar, noise)
        one = np.searchsorted(errors, squares, "right") / len(errors)
        return one ** _checks.integer("block_size", block_size, 1)

    _checks.integer("the number of phases", np.size(phases), 0, 8192)
    # A quarter turn leaves the constellation as it is.
    turns = (np.arange(_PHASES) + 0.5) / _PHASES
    radius, angle = _lattice(2584, 1597)
    cloud = np.add.outer(_points(order), np.sqrt(-noise * np.log(radius)) * angle).ravel()
    given_phase = [
        np.searchsorted(
            np.sort(nearest_error(cloud + radar**0.5 * 1j**turn, order)), squares, "right"
        )
        for turn in turns
    ]
    steps = np.rint(np.ravel(np.asarray(phases, float)) / (np.pi / 2) * _PHASES).astype(int)
    each = np.array(given_phase)[np.add.outer(np.arange(_PHASES), steps) % _PHASES] / len(cloud)
    return each.prod(axis=1).mean(axis=0)


def overestimation_probability(
    order: int, radar_power: float, noise_variance: float, block_size: int = 12
) -> float:
    """Definition 1: that D_max² is at least the radar's power plus the noise."""
    level = max(radar_power + noise_variance, 0) ** 0.5
    return float(1 - distance_cdf(level, order, radar_power, noise_variance, block_size))


def accuracy(
    within_db: ArrayLike,
    order: int,
    radar_power: float,
    noise_variance: float,
    block_size: int = 12,
) -> Reals:
    """Definition 2: the probability that D_max² is within so many dB of that sum."""
    level, factor = max(radar_power + noise_variance, 0) ** 0.5, 10 ** (np.abs(within_db) / 20)
    low, high = distance_cdf(
        [level / factor, level * factor], order, radar_power, noise_variance, block_size
    )
    return high - low


def _lattice(count: int, step: int) -> tuple[Reals, np.ndarray]:
    """Probabilities and phasors that together cover the plane evenly."""
    index = np.arange(count)
    return (index + 0.5) / count, np.exp(2j * np.pi * (index * step % count + 0.25) / count)


def _points(order: int) -> np.ndarray:
    nearest_error(np.zeros(1), order)
    levels = np.arange(1 - order**0.5, order**0.5, 2) * (1.5 / (order - 1)) ** 0.5
    return np.add.outer(levels, 1j * levels).ravel()


@lru_cache(4)
def _errors(order: int, radar: float, noise: float) -> Reals:
    """Sorted values of D². Radar and noise together have a Rician size, and any phase."""
    sizes = np.linspace(max(radar**0.5 - 5 * noise**0.5, 0), radar**0.5 + 5 * noise**0.5, 2000)
    if radar > 1e4 * noise:  # The Rician is then Gaussian, and its series is slow.
        rician = special.ndtr((sizes - radar**0.5) / (noise / 2) ** 0.5)
    else:
        rician = special.chndtr(2 * sizes**2 / noise, 2, 2 * radar / noise)
    probability, angle = _lattice(75025, 46368)
    points = _points(order)
    quadrant = points[(points.real > 0) & (points.imag > 0)]
    heard = np.add.outer(quadrant, np.interp(probability, rician, sizes) * angle)
    return np.sort(nearest_error(heard.ravel(), order))
