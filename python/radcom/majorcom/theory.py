# SPDX-License-Identifier: GPL-3.0-or-later
"""How many bits a pulse can carry: the paper's section III, where a pulse is one sample.

``snr_db`` is the paper's 1/σ² here: one antenna's power through a gain of 1, over the noise.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from . import ranking
from .modem import checked_weights
from .recovery import Complexes, energy
from .words import checked_carriers, checked_split

MAX_WORDS = 4096
_MAX_TRIALS = 1_000_000


def word_count(
    carriers: int, active: int, antennas: int, split: Sequence[int] | None = None
) -> int:
    """(10)."""
    sets = math.comb(*checked_carriers(carriers, active))
    return sets * ranking.count(checked_split(antennas, active, split))


def rate_upper_bound(
    carriers: int, active: int, antennas: int, split: Sequence[int] | None = None
) -> float:
    """(11) and (19), in bits a pulse."""
    return math.log2(word_count(carriers, active, antennas, split))


def rate_approximation(carriers: int, active: int, antennas: int) -> float:
    """(12): Stirling's form of `rate_upper_bound`, for many carriers and antennas."""
    word_count(carriers, active, antennas)
    return active * math.log2(carriers) + antennas * math.log2(active)


def rate_lower_bound(channel: ArrayLike, weights: ArrayLike, active: int, snr_db: float) -> float:
    """Proposition 1, in bits a pulse. At a low SNR it is negative.

    Args:
        channel: (receivers, antennas).
        weights: (carriers, antennas), from `steering`. Only they tell the carriers apart.
        active: The carriers in a pulse. There may be up to 4096 words.
        snr_db: 1/σ².
    """
    points = _points(channel, weights, active, snr_db)
    return float(-_log_density(points, points).mean() - points.shape[1]) / math.log(2)


def rate(
    channel: ArrayLike,
    weights: ArrayLike,
    active: int,
    snr_db: float,
    trials: int = 2000,
    seed: int = 0,
) -> float:
    """A Monte Carlo estimate of the true rate (17). The arguments are `rate_lower_bound`'s."""
    points = _points(channel, weights, active, snr_db)
    trials = _checks.integer("trials", trials, 1, _MAX_TRIALS)
    rng = np.random.default_rng(_checks.seed(seed))
    noise = rng.normal(0, 0.5**0.5, (trials, 2 * points.shape[1])).view(complex)
    heard = points[np.resize(rng.permutation(len(points)), trials)] + noise
    return float(-(_log_density(heard, points) + energy(noise)).mean()) / math.log(2)


def dedicated_rate(channel: ArrayLike, antennas: int, snr_db: float) -> float:
    """The capacity of the first ``antennas`` on their own, with a total power of 1.

    The transmitter knows the channel, and shares the power by water-filling.
    """
    gains = _scaled(channel, snr_db)
    used = gains[:, : _checks.integer("antennas", antennas, 1, gains.shape[1])]
    modes = np.linalg.svd(used, compute_uv=False) ** 2
    floors = 1 / modes[modes > 1e-300]
    level = ((1 + floors.cumsum()) / np.arange(1, len(floors) + 1)).min(initial=np.inf)
    return float(np.log2(np.maximum(level / floors, 1)).sum())


def _scaled(channel: ArrayLike, snr_db: float) -> Complexes:
    gains = _checks.complex_array("channel", channel, ("receivers", "antennas")).astype(complex)
    return gains * 10 ** (_checks.number("snr_db", snr_db, -100, 100) / 20)


def _points(channel: ArrayLike, weights: ArrayLike, active: int, snr_db: float) -> Complexes:
    """Every word as it is received, where the noise has unit variance."""
    gains = _scaled(channel, snr_db)
    carriers = len(_checks.complex_array("weights", weights, ("carriers", "antennas")))
    antennas = gains.shape[1]
    _checks.integer("the number of words", word_count(carriers, active, antennas), 1, MAX_WORDS)
    sets = np.array(list(itertools.combinations(range(carriers), int(active))))
    words = sets[:, ranking.every(checked_split(antennas, active))].reshape(-1, antennas)
    sent = checked_weights(weights, carriers, antennas)[words, np.arange(antennas)]
    return np.einsum("cl,wl->wc", gains, sent, order="C")


def _log_density(heard: Complexes, points: Complexes) -> NDArray[np.float64]:
    """The logarithm of (16), without its factor π^-L_C."""
    from scipy.spatial.distance import cdist  # Slow to import.

    parts = []
    for first in range(0, len(heard), 256):
        apart = cdist(heard[first : first + 256].view(float), points.view(float), "sqeuclidean")
        nearest = apart.min(axis=1, keepdims=True)
        parts.append(np.log(np.exp(np.maximum(nearest - apart, -60)).mean(axis=1)) - nearest[:, 0])
    return np.concatenate(parts)
