# SPDX-License-Identifier: GPL-3.0-or-later
"""The partial searches that the low-complexity decoders are made of.

``rows`` is (pulses, groups, receivers): what each group of antennas was heard as. ``gains`` is
(pulses, groups, receivers, antennas): the channel on each group's carrier. ``groups`` is
(pulses, antennas): each antenna's group.
"""

import itertools
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from . import ranking
from .ranking import Integers
from .recovery import Complexes, energy, pick

_RELAXED_ITERATIONS = 300


@lru_cache(8)
def _subsets(pool: int, size: int) -> Integers:
    return ranking.members(ranking.every((size, pool - size)), size)


def greedy_allocation(rows: Complexes, gains: Complexes, sizes: Integers) -> Integers:
    """(26): each group in turn takes the best of the free antennas. ``sizes`` is per pulse."""
    groups = np.full((len(rows), gains.shape[3]), rows.shape[1] - 1)
    for pattern in np.unique(sizes, axis=0):
        (pulses,) = np.nonzero((sizes == pattern).all(axis=1))
        free = np.tile(np.arange(gains.shape[3]), (len(pulses), 1))
        for group, size in enumerate(pattern[:-1].tolist()):
            columns = pick(gains[pulses, group].transpose(0, 2, 1), free)
            subsets = _subsets(free.shape[1], size)
            misfit = rows[pulses, group, None] - sum(columns[:, member] for member in subsets.T)
            best = subsets[energy(misfit).argmin(axis=1)]
            groups[pulses[:, None], pick(free, best)] = group
            np.put_along_axis(free, best, -1, axis=1)
            free = free[free >= 0].reshape(len(pulses), -1)
    return groups


def relaxed_allocation(rows: Complexes, gains: Complexes, split: Sequence[int]) -> Integers:
    """Lets each antenna be shared among the groups, which is convex, and rounds the best shares."""
    from scipy.optimize import linear_sum_assignment  # Slow to import.

    gains = gains.astype(complex)
    scale = energy(gains).mean(axis=(1, 2))[:, None, None] / gains.shape[3] + 1e-300
    # Each group's size counts as one more measurement.
    gram = np.einsum("pkcl,pkcj->pklj", gains.conj(), gains).real / scale[..., None] + 1
    target = np.einsum("pkcl,pkc->pkl", gains.conj(), rows).real / scale + np.array(split)[:, None]
    step = 1 / np.abs(gram).sum(axis=3).max(axis=(1, 2))[:, None, None]
    shares = ahead = np.full(target.shape, 1 / len(split))
    for iteration in range(_RELAXED_ITERATIONS):
        moved = ahead + step * (target - np.einsum("pklj,pkj->pkl", gram, ahead))
        # The nearest shares that are not negative, and add up to 1 for each antenna.
        sums = np.sort(moved, axis=1)[:, ::-1].cumsum(axis=1) - 1
        level = (sums / np.arange(1, len(split) + 1)[:, None]).max(axis=1, keepdims=True)
        nearest = np.maximum(moved - level, 0)
        shares, ahead = nearest, nearest + iteration / (iteration + 3) * (nearest - shares)
    seats = np.repeat(np.arange(len(split)), split)
    return np.array([seats[linear_sum_assignment(-each[seats].T)[1]] for each in shares])


def group_sums(channel: Complexes, groups: Integers, active: int) -> Complexes:
    """What each group would be heard as on each carrier: (pulses, groups, carriers, receivers)."""
    member = (groups[:, None] == np.arange(active)[:, None]).astype(np.float32)
    return np.einsum("...kl,...mcl->...kmc", member, channel).astype(complex)


def greedy_carriers(heard: Complexes, sums: Complexes, overlap: Complexes | None) -> Integers:
    """(28): each group in turn takes the best of the free carriers."""
    chosen = np.empty((len(heard), sums.shape[1]), int)
    for group in range(sums.shape[1]):
        costs = _costs(heard, sums[:, group])
        np.put_along_axis(costs, chosen[:, :group], np.inf, axis=1)
        chosen[:, group] = best = costs.argmin(axis=1)
        if overlap is not None:
            heard = heard - overlap.T[best][..., None] * pick(sums[:, group], best[:, None])
    return chosen


def best_carriers(heard: Complexes, sums: Complexes, overlap: Complexes | None) -> Integers:
    """(27): the best distinct carriers for all groups at once."""
    from scipy.optimize import linear_sum_assignment

    costs = _costs(heard[:, None], sums)
    active, carriers = costs.shape[1:]
    if overlap is None:
        chosen = costs.argmin(axis=2)
        for pulse in np.flatnonzero((np.diff(np.sort(chosen)) == 0).any(axis=1)):
            chosen[pulse] = linear_sum_assignment(costs[pulse])[1]
        return chosen
    orders = np.array(list(itertools.permutations(range(carriers), active)))
    totals = costs[:, np.arange(active), orders].sum(axis=2)
    for j, k in itertools.combinations(range(active), 2):
        cross = np.einsum("pac,pbc->pab", sums[:, j].conj(), sums[:, k]) * overlap
        totals += 2 * cross.real[:, orders[:, j], orders[:, k]]
    return orders[totals.argmin(axis=1)]


def _costs(heard: Complexes, sums: Complexes) -> Complexes:
    return energy(sums) - 2 * (sums.conj() * heard).real.sum(axis=-1)
