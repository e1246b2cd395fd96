# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit labels under which the likeliest mistakes cost the fewest bits."""

import numpy as np
from numpy.typing import NDArray

from .rays import Reals


def best_order(confusion: Reals, rng: np.random.Generator) -> NDArray[np.intp]:
    """The points in label order, given how often each is taken for each other.

    Swaps the pair of labels that gains most until none gains, and then shakes a few loose.
    """
    size = len(confusion)
    weights = (confusion + confusion.T) / max(confusion.sum(), 1e-300)
    hamming = np.array([[(a ^ b).bit_count() for b in range(size)] for a in range(size)], float)
    best, record = np.arange(size), np.inf
    for _ in range(min(300, 3_000_000 // size**2 // 4)):
        labels, loose = best.copy(), rng.permutation(size)[: rng.integers(2, min(size, 16) + 1)]
        labels[loose] = rng.permutation(labels[loose])
        while True:
            apart = hamming[np.ix_(labels, labels)]
            moved = weights @ apart  # What each point would cost under each other's label.
            own = np.diag(moved)
            change = moved + moved.T - own - own[:, None] + 2 * weights * apart
            first, second = np.unravel_index(np.argmin(change), change.shape)
            if change[first, second] > -1e-12:
                break
            labels[[first, second]] = labels[[second, first]]
        if own.sum() < record - 1e-12:
            best, record = labels, own.sum()
    return np.argsort(best)
