# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a frame by the carriers that its pilots hop through, which needs no channel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..radar._finder import MAX_OFFSET
from ..radar._history import Histories, Waiting
from ..radar._peaks import band_shift
from .config import Config
from .pilots import SYNC_PILOTS, carrier_sets, pilots

#: In standard deviations of the score on noise.
_THRESHOLD = 6.0


class Sighting(NamedTuple):
    #: Which of the finder's configs was sent.
    mode: int
    #: Within a quarter of a pulse.
    start: int
    #: In cycles a sample.
    frequency: float


class Finder:
    """Adds up the share of the power that lies on the pilots' carriers, for each delay and offset.

    The offsets lie about 0 Hz, and also about the power's own centre if that is further out.

    Args:
        modes: What may be sent. They differ only in their antennas and words.
    """

    def __init__(self, modes: Sequence[Config]) -> None:
        from scipy import fft  # Slow to import.

        config, self._fft = modes[0], fft
        self._length, self._hop = config.pulse_samples, config.pulse_samples // 2
        size = 2 * self._length
        self._reach = int(np.ceil(MAX_OFFSET * size))
        bins = np.rint(config._offsets * size).astype(int)
        self._band = np.arange(bins[0] - self._reach, bins[-1] + self._reach + 1)
        self._rows = np.rint(np.arange(SYNC_PILOTS) * config.period_samples / self._hop).astype(int)
        splits = [mode.mapper.split for mode in modes]
        sets = [carrier_sets(pilots(config.carriers, s)[:SYNC_PILOTS], s) for s in splits]
        self._columns = [bins[each] - bins[0] for each in sets]
        #: The starts that one look tries, in hops.
        self._starts = int(self._rows[-1])
        #: The spectra of the last look, of which the next can use half, and their first's position.
        self._power, self._first = np.empty((0, size), np.float32), 0
        self._live = 1

    def search(self, streams: Histories, position: int) -> Waiting[tuple[Sighting | None, int]]:
        """Looks at one window. Returns what may be a frame, and where to go on if it is not."""
        yield from self._measure(streams, position)
        rough = band_shift(self._power.sum(axis=0), self._length)
        centres = [0, rough] if abs(rough) >= self._reach else [0]
        scores = np.array([self._scores_about(centre) for centre in centres])
        place = np.unravel_index(scores.argmax(), scores.shape)
        which, mode, start, shift = map(int, place)
        # A peak at the window's end may still be rising. The next window starts before it.
        sure = self._starts - 3
        onward = position + sure * self._hop
        if scores[place] < _THRESHOLD or start > sure:
            return None, onward
        frequency = (centres[which] + shift - self._reach) / (2 * self._length)
        return Sighting(mode, position + start * self._hop, frequency), onward

    def _scores_about(self, centre: int) -> list[np.ndarray]:
        power = self._power.take(self._band + centre, axis=1, mode="wrap")
        # The floor keeps the little that removing the mean leaves in silence from counting.
        totals = power.sum(axis=1, keepdims=True)
        shares = power * (1.1 / (totals + totals.mean() / 10 + 1e-36))
        windows = sliding_window_view(shares, (self._starts, 2 * self._reach + 1))
        return [self._scores(windows, columns) for columns in self._columns]

    def _scores(self, windows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        shares = windows[self._rows[:, None], columns].sum(axis=(0, 1)) / SYNC_PILOTS
        # On noise, a pulse's share has a beta distribution. The spectra have two bins a cell.
        cells = len(self._band) / 2
        mean = columns.shape[1] / cells
        spread = np.sqrt(mean * (1 - mean) / (cells * self._live + 1) / SYNC_PILOTS)
        return (2 * shares - mean) / spread

    def _measure(self, streams: Histories, position: int) -> Waiting[None]:
        skipped, off_grid = divmod(position - self._first, self._hop)
        kept = self._power[:0] if off_grid or skipped < 0 else self._power[skipped:]
        count = 2 * self._starts - len(kept)
        rows = yield from streams.wait(position + len(kept) * self._hop, (count + 1) * self._hop)
        samples = np.array(rows)
        samples -= samples.mean(axis=1, keepdims=True)
        halves = samples.reshape(len(rows), -1, self._hop)
        pieces = np.zeros((len(rows), count, 4, self._hop), np.complex64)
        pieces[:, :, 0], pieces[:, :, 1] = halves[:, :-1], halves[:, 1:]
        spectra = self._fft.fft(pieces.reshape(len(rows), count, -1), overwrite_x=True)
        parts = spectra.view(np.float32)
        squares = np.einsum("rpk,rpk->pk", parts, parts)
        self._power, self._first = np.vstack([kept, squares[:, ::2] + squares[:, 1::2]]), position
        self._live = max(int(samples.any(axis=1).sum()), 1)
