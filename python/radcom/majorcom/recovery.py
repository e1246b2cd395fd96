# SPDX-License-Identifier: GPL-3.0-or-later
"""Which carriers a pulse holds, without the channel: sparse recovery of the paper's (21)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import ComplexArray
from .ranking import Integers

Complexes = NDArray[Any]
STARTS = ("fft", "omp", "lasso")
#: The Lasso's penalty, as a share of the least that would leave no carrier, and its iterations.
_PENALTY, _ITERATIONS = 0.1, 80


def project(y: ComplexArray, carriers: int) -> ComplexArray:
    """(23) divided by L_T: (pulses, receivers, samples) to (pulses, carriers, receivers)."""
    from scipy import fft  # Slow to import.

    folded = np.zeros((*y.shape[:2], carriers), np.complex64)
    for start in range(0, y.shape[2], carriers):
        piece = y[:, :, start : start + carriers]
        folded[:, :, : piece.shape[2]] += piece
    folded *= np.float32(1 / y.shape[2])
    return fft.fft(folded, overwrite_x=True).transpose(0, 2, 1)


def tones(carriers: int, samples: int) -> Complexes:
    """The paper's ψ, one row a carrier."""
    return np.exp(2j * np.pi / carriers * np.outer(np.arange(carriers), np.arange(samples)))


def overlaps(carriers: int, samples: int) -> Complexes | None:
    """The carriers' correlations over a pulse. None where they are orthogonal."""
    if samples % carriers == 0:
        return None
    index = np.arange(carriers)
    return tones(carriers, samples).mean(axis=1)[index - index[:, None]]


def energy(values: Complexes) -> NDArray[np.float64]:
    """Summed over the last axis."""
    parts = np.ascontiguousarray(values, complex).view(float)
    return np.einsum("...i,...i->...", parts, parts)


def pick(rows: Complexes, chosen: Integers) -> Complexes:
    """From (pulses, carriers, ...), each pulse's ``chosen``. An axis of 1 stands for all."""
    pulses = np.arange(len(chosen))[:, None] * (len(rows) > 1)
    places = pulses * rows.shape[1] + chosen * (rows.shape[1] > 1)
    return rows.reshape(-1, *rows.shape[2:]).take(places, axis=0)


def among(overlap: Complexes, chosen: Integers) -> Complexes:
    return overlap[chosen[:, :, None], chosen[:, None, :]]


def recover(
    heard: Complexes, overlap: Complexes | None, active: int, start: str
) -> tuple[Integers, Complexes]:
    """The carriers, strongest first, and their rows of the paper's A."""
    if start == "fft":
        chosen = _strongest(heard, active)
        return chosen, pick(heard, chosen)
    overlap = np.eye(heard.shape[1]) if overlap is None else overlap
    chosen = (_omp if start == "omp" else _lasso)(heard, overlap, active)
    rows = _fit(heard, overlap, chosen)
    order = _strongest(rows, active)
    return pick(chosen, order), pick(rows, order)


def _strongest(rows: Complexes, count: int) -> Integers:
    return np.argsort(-energy(rows), axis=1, kind="stable")[:, :count]


def _fit(heard: Complexes, overlap: Complexes, chosen: Integers) -> Complexes:
    gram = among(overlap, chosen) + 1e-9 * np.eye(chosen.shape[1])
    return np.linalg.solve(gram, pick(heard, chosen))


def _omp(heard: Complexes, overlap: Complexes, active: int) -> Integers:
    chosen = _strongest(heard, 1)
    while chosen.shape[1] < active:
        explained = np.einsum("pkm,pkc->pmc", overlap.T[chosen], _fit(heard, overlap, chosen))
        scores = energy(heard - explained)
        np.put_along_axis(scores, chosen, -1, axis=1)
        chosen = np.hstack([chosen, scores.argmax(axis=1)[:, None]])
    return chosen


def _lasso(heard: Complexes, overlap: Complexes, active: int) -> Integers:
    """By FISTA. Rows are ranked before they shrink, which also orders those that end as 0."""
    step = 1 / np.abs(np.fft.fft(overlap[0])).max()  # The matrix is circulant.
    cut = step * _PENALTY * np.sqrt(energy(heard).max(axis=1, keepdims=True))
    rows = ahead = moved = np.zeros(heard.shape, complex)
    for iteration in range(_ITERATIONS):
        moved = ahead + step * (heard - overlap @ ahead)
        shrunk = moved * np.maximum(1 - cut / (np.sqrt(energy(moved)) + 1e-300), 0)[..., None]
        rows, ahead = shrunk, shrunk + iteration / (iteration + 3) * (shrunk - rows)
    return _strongest(moved, active)
