# SPDX-License-Identifier: GPL-3.0-or-later
"""Section III of Nartasilpa et al., by brute force."""

import itertools

import numpy as np
from scipy.special import logsumexp


def groups(method, subcarriers, symbols):
    """The positions (k, m) that a method decodes together."""
    ks, ms = range(subcarriers), range(symbols)
    return {
        "optimal": [[(k, m) for k in ks for m in ms]],
        "subtime": [[(k, m) for m in ms] for k in ks],
        "subfreq": [[(k, m) for k in ks] for m in ms],
        "subnone": [[(k, m)] for k in ks for m in ms],
    }[method]


def every_word(y, points, gains, interference, group):
    """All words over a group, and the log of each one's likelihood (28) summed over the delays."""
    k, m = np.array(group).T
    words = np.array(list(itertools.product(range(len(points)), repeat=len(group))))
    error = y[k, m] - gains[k] * points[words][:, None] - interference[:, k, m]
    return words, logsumexp(-np.sum(np.abs(error) ** 2, axis=2), axis=1)


def shortfall(decided, y, points, gains, interference, method):
    """How many nats a frame's decision is behind the best word, at worst. Ties give 0."""
    worst = 0
    for group in groups(method, *y.shape):
        words, scores = every_word(y, points, gains, interference, group)
        chosen = (words == [decided[position] for position in group]).all(axis=1)
        worst = max(worst, scores.max() - scores[chosen][0])
    return worst


def soft_bits(y, points, gains, interference, method):
    bits = int(np.log2(len(points)))
    llr = np.zeros((*y.shape, bits))
    for group in groups(method, *y.shape):
        words, scores = every_word(y, points, gains, interference, group)
        for (n, position), bit in itertools.product(enumerate(group), range(bits)):
            ones = (words[:, n] >> (bits - 1 - bit)) & 1 == 1
            llr[position][bit] = logsumexp(scores[ones]) - logsumexp(scores[~ones])
    return llr


def rectangle_interference(amplitude, width, size, symbols, prefix=16):
    """(20) to (27), with the radio frequencies of Table VI."""
    period, offset, carrier = 1 / 960e3, 480e3, 2.85e9
    table = np.zeros((size + prefix - width + 1, size, symbols), complex)
    for delay, k, m in np.ndindex(table.shape):
        psi = 2 * np.pi * period * (offset * (m * (size + prefix) + prefix) - carrier * delay)
        c, d = max(delay - prefix, 0), max(delay + width - prefix, 0)
        k_n = (k - round(offset * size * period)) % size
        if k_n == 0:
            value = (d - c) * np.exp(1j * psi)
        else:
            beta = 0 if (k_n * (d - c) / size) % 2 <= 1 else 1
            phase = psi + np.pi * beta - np.pi * k_n / size * (d + c - 1)
            value = abs(np.sin(np.pi * k_n * (d - c) / size)) / np.sin(np.pi * k_n / size)
            value = value * np.exp(1j * phase)
        table[delay, k, m] = amplitude / np.sqrt(size) * value
    return table
