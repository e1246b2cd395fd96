# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers the arrangements of a multiset in lexicographic order, with no table.

An arrangement holds the label k ``split[k]`` times. A carrier set is one too: a 0 for each carrier
in use, and a 1 for each of the others.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[Any]


def count(split: Sequence[int]) -> int:
    return math.factorial(sum(split)) // math.prod(map(math.factorial, split))


def kind(split: Sequence[int]) -> Any:
    """The type in which the product of two ranks is exact."""
    return np.int64 if count(split) < 1 << 31 else object


def unrank(ranks: Integers, split: Sequence[int]) -> Integers:
    """(ranks,) to (ranks, places)."""
    rest, rows = np.array(ranks, kind(split)), np.arange(len(ranks))
    left = np.tile(np.array(split, rest.dtype), (len(rest), 1))
    ways = np.full(len(rest), count(split), rest.dtype)
    labels = np.empty((len(rest), sum(split)), np.int32)
    for place, places_left in enumerate(range(sum(split), 0, -1)):
        # For each label: the arrangements that go on with it.
        shares = ways[:, None] * left // places_left
        ends = shares.cumsum(axis=1)
        labels[:, place] = label = (ends <= rest[:, None]).sum(axis=1)
        ways = shares[rows, label]
        rest -= ends[rows, label] - ways
        left[rows, label] -= 1
    return labels


def rank(labels: Integers, split: Sequence[int]) -> Integers:
    """The inverse of `unrank`."""
    ranks = np.zeros(len(labels), kind(split))
    ways = np.full(len(labels), count(split), ranks.dtype)
    columns = np.ascontiguousarray(labels.T, np.int8)
    for place, label in enumerate(columns):
        rest = columns[place:]
        ranks += ways * (rest < label).sum(axis=0, dtype=np.int16) // len(rest)
        ways = ways * (rest == label).sum(axis=0, dtype=np.int16) // len(rest)
    return ranks


def every(split: Sequence[int]) -> Integers:
    return unrank(np.arange(count(split)), split)


def members(labels: Integers, size: int) -> Integers:
    """Each row's ``size`` places with the label 0."""
    return np.nonzero(labels == 0)[1].reshape(len(labels), size)
