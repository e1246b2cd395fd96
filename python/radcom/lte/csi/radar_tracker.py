# SPDX-License-Identifier: GPL-3.0-or-later
"""A radar's repetition interval and phase, from the received power."""

import math
from collections import deque

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..cell import SYMBOLS

#: Power is summed over this long, or over enough samples to be steady.
_WINDOW_S, _WINDOW_SAMPLES = 4e-6, 16
#: A pulse counts as on time within this, and the intervals that are looked for.
_TOLERANCE_S, _MIN_PRI_S, _MAX_PRI_S = 12e-6, 0.1e-3, 50e-3
#: An interval is taken when this many of its last slots held a pulse, and dropped after a gap.
_NEEDED, _SLOTS, _MAX_MISSED = 7, 9, 8
#: A cell's own peaks repeat in whole subframes. A radar that does too must stand out this far.
_CLEARLY_RADAR = 16
#: When each symbol ends, from its subframe's start.
_ENDS = np.cumsum([138, *[137] * 6] * 2) / 1.92e6
#: A pulse reaches about this far from its centre.
_REACH_S = 3e-6


def symbol_at(time_s: float) -> int:
    """The OFDM symbol at that time from a subframe's start."""
    return min(int(np.searchsorted(_ENDS, time_s)), SYMBOLS - 1)


class RadarTracker:
    """Follows one radar with a fixed interval, on top of an LTE signal or of noise.

    Times are in seconds from the first sample. Give it about a subframe at a time.
    """

    def __init__(self, sample_rate: float) -> None:
        self._rate = _checks.number("sample_rate", sample_rate, 1e6, 1e9)
        self._bin = max(round(_WINDOW_S * self._rate), _WINDOW_SAMPLES) // 2
        # An LTE signal fills 0.58 of the band, and so has that many independent samples.
        self._threshold = 1 + 9 / math.sqrt(2 * self._bin * 0.58)
        self._position = 0
        self._recent: deque[tuple[float, float]] = deque(maxlen=48)
        self._train: deque[tuple[int, float]] = deque(maxlen=64)
        self._pri_s: float | None = None
        self._origin_s = 0.0

    @property
    def pri_s(self) -> float | None:
        """The repetition interval, or None while there is no radar."""
        return self._pri_s

    def update(self, samples: ArrayLike, position: int | None = None) -> None:
        """Takes the next samples, or those that start at ``position``."""
        heard = _checks.complex_array("samples", samples, ("samples",), finite=False)
        first = self._position if position is None else position
        self._position = first + len(heard)
        for offset, strength in self._peaks(heard):
            self._add((first + offset) / self._rate, strength)
        if (
            self._pri_s
            and self._slot(self._position / self._rate) > self._train[-1][0] + _MAX_MISSED
        ):
            self._pri_s = None

    def pulses(self, start_s: float, stop_s: float) -> list[float]:
        """The centres of the pulses that are expected to reach into that time."""
        if self._pri_s is None:
            return []
        first, last = self._slot(start_s - _REACH_S), self._slot(stop_s + _REACH_S)
        return [self._origin_s + n * self._pri_s for n in range(math.ceil(first), math.ceil(last))]

    def symbols(self, subframe_start_s: float) -> list[int]:
        """The OFDM symbol of each pulse in the subframe that starts then. A prefix counts too."""
        pulses = self.pulses(subframe_start_s, subframe_start_s + 1e-3)
        return [symbol_at(time_s - subframe_start_s) for time_s in pulses]

    def _slot(self, time_s: float) -> float:
        return (time_s - self._origin_s) / (self._pri_s or math.nan)

    def _peaks(self, heard: np.ndarray) -> list[tuple[float, float]]:
        """The centre of each burst of power, and how far it stands out."""
        parts = heard[: len(heard) // self._bin * self._bin].view(np.float32)
        parts = parts.reshape(-1, 2 * self._bin)
        if len(parts) < 32:
            return []
        bins = np.einsum("ij,ij->i", parts, parts).astype(float)
        bins[~np.isfinite(bins)] = 0
        windows, usual = bins[1:] + bins[:-1], 2 * np.sort(bins)[len(bins) // 2]
        if windows.max() <= self._threshold * usual:
            return []
        # The level beside a window, on its louder side: symbols differ in how full they are.
        sums = np.cumsum(np.concatenate([bins[13:0:-1], bins, bins[-2:-15:-1]]))
        beside = np.maximum(sums[10:-17] - sums[:-27], sums[26:-1] - sums[16:-11]) / 5
        ratios = windows / (np.maximum(beside, usual) + 1e-30)
        peaks: list[tuple[float, float]] = []
        while ratios[best := int(ratios.argmax())] > self._threshold and len(peaks) < 12:
            near = np.arange(max(best - 2, 0), min(best + 4, len(bins)))
            excess = np.maximum(bins[near] - beside[best] / 2, 0)
            peaks.append((float(excess @ (near + 0.5) / excess.sum()) * self._bin, ratios[best]))
            ratios[max(best - 8, 0) : best + 9] = 0
        return sorted(peaks)

    def _add(self, time_s: float, strength: float) -> None:
        if self._recent and abs(time_s - self._recent[-1][0]) < _TOLERANCE_S:
            return  # One pulse, in two calls.
        self._recent.append((time_s, strength))
        if self._pri_s:
            slot = round(self._slot(time_s))
            if abs(self._slot(time_s) - slot) * self._pri_s < _TOLERANCE_S:
                self._train.append((slot, time_s))
                self._fit()
                return
        self._acquire(time_s)

    def _acquire(self, time_s: float) -> None:
        """Takes the shortest interval up to this pulse that the earlier ones bear out."""
        times, strengths = np.array(self._recent).T
        ago = time_s - times
        for interval in ago[-2:-9:-1]:
            if not _MIN_PRI_S <= interval <= _MAX_PRI_S:
                continue
            slots = np.rint(ago / interval)
            fits = (slots < _SLOTS) & (
                np.abs(ago - slots * interval) < _TOLERANCE_S * (1 + slots / 3)
            )
            if len(set(slots[fits])) < _NEEDED:
                continue
            refined = np.polyfit(slots[fits], ago[fits], 1)[0]
            own = abs(math.remainder(refined, 0.5e-3)) < 1e-6 + 1e-4 * refined
            if own and np.median(strengths[fits]) < _CLEARLY_RADAR:
                continue
            self._train.clear()
            self._train.extend(zip((-slots[fits]).astype(int).tolist(), times[fits], strict=True))
            self._fit()
            return

    def _fit(self) -> None:
        slots, times = np.array(self._train).T
        centred = slots - slots.mean()
        self._pri_s = float(centred @ (times - times.mean()) / (centred @ centred))
        self._origin_s = float(times.mean() - slots.mean() * self._pri_s)
