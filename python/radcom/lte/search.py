# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds cells by their synchronisation signals."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .._checks import ComplexArray
from .._lazy import fft
from ..radar._peaks import band_shift
from .cell import SPACING_HZ, Cell, primary_sync, secondary_sync

#: The search runs on the middle 128 subcarriers.
RATE, _SIZE, _HALF_FRAME = 1.92e6, 128, 9600
_PSS_START, _SYMBOL = 832, 137
_BINS = np.r_[-31:0, 1:32]
#: Carrier offsets are tried in steps of half a subcarrier, to ±67.5 kHz.
_STEPS = np.arange(-9, 10)
#: On noise, each hypothesis scores an exponential with a mean of 1.
_MIN_SCORE, _MIN_SCORE_IF_KNOWN = 13.0, 8.0


@dataclass(frozen=True)
class Sighting:
    cell_id: int
    #: Of a frame, in the given samples. It lies within one frame of their start.
    start: float
    frequency_hz: float
    score: float


def search(samples: ComplexArray, size: int, cell_id: int | None = None) -> list[Sighting]:
    """What may be cells, best first. ``size`` is the DFT's at the samples' rate."""
    ratio = size // _SIZE
    length = 2 * _SIZE * fft.next_fast_len(-(-len(samples) // (2 * size)))
    if not (limited := _limited(samples)).any():
        return []
    whole = fft.fft(limited, length * ratio)
    spectrum = np.concatenate([whole[: length // 2], whole[-length // 2 :]])
    narrow = fft.ifft(spectrum)[: len(samples) // ratio]
    energy = np.cumsum(np.abs(narrow) ** 2, dtype=float)
    energy = energy[_SIZE:] - energy[:-_SIZE]
    weights = (1 / (energy + 0.1 * energy.mean() + 1e-30)).astype(np.float32)

    found = []
    for sector in range(3) if cell_id is None else [cell_id % 3]:
        match = np.abs(fft.ifft(spectrum * _templates(sector, length))[:, : len(weights)]) ** 2
        match = np.pad(match * weights, ((0, 0), (0, -len(weights) % _HALF_FRAME)))
        folded = match.reshape(len(_STEPS), -1, _HALF_FRAME).sum(axis=1)
        # The sequence confuses an offset with a delay, so each offset's best peak gets a hearing.
        for step, time in _peaks(folded, 1 if cell_id is not None else 3):
            found += _identify(narrow, sector, time, _STEPS[step] * RATE / (2 * _SIZE), cell_id)
    best = {seen.cell_id: seen for seen in sorted(found, key=lambda seen: seen.score)}
    return [
        Sighting(seen.cell_id, seen.start * ratio, seen.frequency_hz, seen.score)
        for seen in sorted(best.values(), key=lambda seen: -seen.score)
    ]


def search_band(samples: ComplexArray, cell: Cell) -> Iterator[Sighting]:
    """What may be that cell: near the centre, and then wherever the power of its width lies."""
    yield from search(samples, cell.size, cell.id)
    rows = _limited(samples)[: len(samples) // cell.size * cell.size].reshape(-1, cell.size)
    shift = band_shift(np.sum(np.abs(fft.fft(rows)) ** 2, axis=0), cell.subcarriers + 1)
    if abs(shift) > _STEPS[-1] // 4:
        tone = np.exp(-2j * np.pi * shift / cell.size * np.arange(cell.size)).astype(np.complex64)
        moved = (samples - samples.mean()) * np.resize(tone, len(samples))
        for seen in search(moved, cell.size, cell.id):
            yield replace(seen, frequency_hz=seen.frequency_hz + shift * SPACING_HZ)


def _limited(samples: ComplexArray) -> ComplexArray:
    """Without DC. Limiting keeps a radar's pulses from outscoring everything."""
    centred = samples - samples.mean()
    magnitude = np.abs(centred)
    return centred / np.maximum(magnitude, 4 * magnitude.mean()) if magnitude.any() else centred


@lru_cache(3)
def _templates(sector: int, length: int) -> ComplexArray:
    bins = np.zeros(_SIZE, complex)
    bins[_BINS] = primary_sync(sector)
    shifted = np.fft.ifft(bins) * np.exp(1j * np.pi * np.outer(_STEPS, range(_SIZE)) / _SIZE)
    return fft.fft(shifted, length).conj().astype(np.complex64)


def _peaks(folded: np.ndarray, rounds: int) -> list[tuple[int, int]]:
    peaks = []
    for _ in range(rounds):
        times = folded.argmax(axis=1)
        steps = np.argsort(-folded.max(axis=1))[:6]
        peaks += [(int(step), int(times[step])) for step in steps]
        folded[:, np.arange(times[steps[0]] - 70, times[steps[0]] + 70) % _HALF_FRAME] = 0
    return peaks


def _identify(
    narrow: ComplexArray, sector: int, time: int, frequency_hz: float, cell_id: int | None
) -> list[Sighting]:
    """Reads the secondary signal before each primary one, which gives the channel."""
    time += _HALF_FRAME * (time < _SYMBOL)
    starts = np.arange(time, len(narrow) - _SIZE, _HALF_FRAME)
    if not len(starts):
        return []
    groups = np.arange(168) if cell_id is None else np.array([cell_id // 3])
    table = secondary_sync(sector)[:, groups]
    lags = np.array([[0], [-_SYMBOL]]) + np.arange(_SIZE)
    windows = narrow[starts[:, None, None] + lags]
    for _ in range(2):
        turned = windows * np.exp(-2j * np.pi * frequency_hz / RATE * lags)
        primary, secondary = fft.fft(turned)[..., _BINS].transpose(1, 0, 2)
        sums = np.cumsum(np.pad(primary * primary_sync(sector).conj(), ((0, 0), (4, 3))), axis=1)
        values = secondary * (sums[:, 7:] - sums[:, :-7]).conj()
        halves = [np.einsum("hgn,n->hg", table, values[n::2].sum(axis=0)) for n in (0, 1)]
        matches = halves[0] + halves[1][::-1]
        scores = np.abs(matches) ** 2 / (np.vdot(values, values).real + 1e-300)
        frequency_hz -= np.angle(matches.flat[scores.argmax()]) * RATE / (2 * np.pi * _SYMBOL)
    least = _MIN_SCORE if cell_id is None else _MIN_SCORE_IF_KNOWN
    return [
        Sighting(
            3 * int(groups[group]) + sector,
            (time - _PSS_START - half * _HALF_FRAME + _PSS_START // 2) % (2 * _HALF_FRAME)
            - _PSS_START // 2,
            float(frequency_hz),
            float(scores[half, group]),
        )
        for half, group in (divmod(int(n), len(groups)) for n in np.argsort(-scores, None)[:3])
        if scores[half, group] > least
    ]
