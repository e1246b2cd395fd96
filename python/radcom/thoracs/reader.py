# SPDX-License-Identifier: GPL-3.0-or-later
"""From a frame's pulses to their symbols."""

from typing import NamedTuple

import numpy as np

from .._native.thoracs import Follower
from ..radar._history import Waiting
from ..radar.compression import power_of
from .acquisition import Cutter, Lock, train
from .frames import PILOTS, Layout
from .hopping import Bins
from .qam import Points, Qam
from .template import Floats

#: Pulses are cut and equalised up to this many at a time.
_GROUP = 24
#: A later pilot is taken for damaged if it has this many times the noise of the last.
_DAMAGED = 3


class Symbols(NamedTuple):
    """One row for each pulse."""

    points: Points
    #: One over each point's noise power, and 0 in a lost pulse.
    weights: Floats
    raw: Points


class Reader:
    """Goes through one frame's pulses in order, and renews the equaliser at each pilot."""

    def __init__(self, cutter: Cutter, layout: Layout, found: Lock, tracks: bool) -> None:
        self._cutter, self._layout = cutter, layout
        self._equaliser, self._frequency = found.equaliser, found.frequency
        # What one pilot leaves in doubt, by Cramér and Rao.
        phase = found.equaliser.noise / (2 * found.equaliser.signal * cutter.length)
        radians = 2 * np.pi * layout.template.frequencies
        late = phase / np.average(radians**2, weights=layout.template.mask**2)
        self._follower = Follower(found.turn, found.drift, phase, late, tracks)
        self._done, self._next = 0, PILOTS
        #: Where the last pulse ended, and the last of those before any doubtful one.
        self.end = self.last_sound = cutter.origin + cutter.length

    @property
    def drift(self) -> float:
        """The samples by which each pulse falls behind."""
        return self._follower.drift

    def read(self, bins: Bins, qam: Qam) -> Waiting[Symbols]:
        """The next pulses that are not pilots."""
        numbers = self._layout.numbers(self._done + len(bins))[self._done :]
        self._done += len(bins)
        points, raw = np.empty((2, *bins.shape), complex)
        weights, row = np.empty(bins.shape), 0
        while row < len(bins):
            if numbers[row] > self._next:
                yield from self._read_pilot()
            group = numbers[row : row + _GROUP]
            rows = slice(row, row + np.count_nonzero(group == self._next + np.arange(len(group))))
            points[rows], weights[rows], raw[rows] = yield from self._read_group(bins[rows], qam)
            row = rows.stop
        return Symbols(points, weights, raw)

    def _read_pilot(self) -> Waiting[None]:
        follower, layout = self._follower, self._layout
        follower.advance()
        heard = yield from self._cutter.cut(self._next, [follower.late], self._frequency)
        self._next += 1
        fresh = train(layout.template, layout.pilots[1:], heard * np.exp(-1j * follower.phase))
        if fresh and fresh.noise < _DAMAGED * self._equaliser.noise:
            self._equaliser = fresh
            follower.restart()

    def _read_group(self, bins: Bins, qam: Qam) -> Waiting[Symbols]:
        follower, equaliser, cutter = self._follower, self._equaliser, self._cutter
        lates = follower.late + follower.drift * np.arange(1, len(bins) + 1)
        heard = yield from cutter.cut(self._next, lates, self._frequency)
        energies = power_of(heard).sum(axis=1) - equaliser.noise * heard.shape[1]
        raw, weights = equaliser.symbols(heard, bins)
        points, weights, sound = follower.follow(
            raw,
            weights,
            -2 * np.pi * (bins / cutter.length + self._frequency),
            lates,
            energies / (equaliser.signal * cutter.length),
            qam.side,
            qam.efficiency(1 / weights.mean()),
        )
        for late, is_sound in zip(lates.tolist(), sound, strict=True):
            unbroken = is_sound and self.last_sound == self.end
            self.end = cutter.origin + self._next * cutter.pri + round(late) + cutter.length
            self._next += 1
            if unbroken:
                self.last_sound = self.end
        return Symbols(points, weights, raw)
