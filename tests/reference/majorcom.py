# SPDX-License-Identifier: GPL-3.0-or-later
"""The equations and algorithms of Huang et al., word for word. A word is each antenna's carrier."""

import itertools

import numpy as np

LIGHT = 299_792_458.0


def allocations(split):
    return sorted(set(itertools.permutations(np.repeat(range(len(split)), split).tolist())))


def words(carriers, split):
    sets = itertools.combinations(range(carriers), len(split))
    return np.array([[chosen[k] for k in p] for chosen in sets for p in allocations(split)])


def sent(word, carriers, samples, weights=None):
    """(4), sampled as in (14)."""
    weights = np.ones((carriers, len(word))) if weights is None else weights
    return sum(
        np.outer(
            np.diag(np.equal(word, c)) @ weights[c],
            np.exp(2j * np.pi * c * np.arange(samples) / carriers),
        )
        for c in set(word)
    )


def ml(y, channel, carriers, candidates, weights=None):
    """(20), for one pulse."""
    misfits = [y - channel @ sent(word, carriers, y.shape[1], weights) for word in candidates]
    return np.array(candidates)[np.argmin([np.linalg.norm(misfit) for misfit in misfits])]


def algorithm(y, channel, carriers, split, greedy, iterations):
    """Algorithm 2, which is Algorithm 1 with one iteration. The beam is at 0."""
    active, antennas = len(split), sum(split)
    psi = np.exp(2j * np.pi * np.outer(np.arange(y.shape[1]), range(carriers)) / carriers)

    def spatial(rows):
        chosen = np.argsort(-np.linalg.norm(rows, axis=1))[:active]
        if not greedy:  # (24)
            return ml(y, channel, carriers, np.sort(chosen)[np.array(allocations(split))]), chosen
        word = np.full(antennas, -1)
        for c in chosen:  # (26)
            size = split[sorted(chosen).index(c)]
            subsets = list(itertools.combinations(np.flatnonzero(word < 0), size))
            misfits = [np.linalg.norm(rows[c] - channel[:, s].sum(axis=1)) for s in subsets]
            word[list(subsets[np.argmin(misfits)])] = c
        return word, chosen

    def misfit(sums, chosen):
        parts = zip(sums, chosen, strict=False)
        return np.linalg.norm(y - sum(np.outer(h, psi[:, c]) for h, c in parts))

    word, chosen = spatial(psi.conj().T @ y.T / y.shape[1])  # (23)
    for _ in range(1, iterations):
        sums = [channel @ (word == c) for c in chosen]
        if greedy:  # (28)
            chosen = []
            for _ in sums:
                free = [c for c in range(carriers) if c not in chosen]
                chosen.append(free[np.argmin([misfit(sums, [*chosen, c]) for c in free])])
        else:  # (27)
            orders = list(itertools.permutations(range(carriers), active))
            chosen = orders[np.argmin([misfit(sums, order) for order in orders])]
        rows = np.zeros((carriers, len(y)), complex)
        rows[list(chosen)] = sums  # (29)
        word, chosen = spatial(rows)
    return word


def lower_bound(channel, weights, split, variance):
    """Proposition 1, with (16)."""
    antennas, receivers = np.arange(sum(split)), len(channel)
    points = np.array([channel @ weights[word, antennas] for word in words(len(weights), split)])
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    density = np.exp(-(apart**2) / variance).mean(axis=1) / (np.pi * variance) ** receivers
    return -np.log2(density).mean() - receivers * np.log2(np.pi * np.e * variance)


def echo(word, time_s, target, frequencies, spacing_m, beam_deg, pulse_s):
    """All antennas' waves to the target and back to each, mixed with that one's carrier."""
    places, own = np.arange(len(word)) * spacing_m, frequencies[word]
    paths = (
        target.range_m - target.speed_mps * time_s + places * np.sin(np.radians(target.angle_deg))
    )
    t = np.arange(64) * pulse_s / 64
    weights = np.exp(2j * np.pi * own * places * np.sin(np.radians(beam_deg)) / LIGHT)
    return [
        sum(
            w * np.exp(2j * np.pi * ((f - mixer) * t - f * (out + back) / LIGHT))
            for w, f, out in zip(weights, own, paths, strict=True)
        ).mean()
        for mixer, back in zip(own, paths, strict=True)
    ]
