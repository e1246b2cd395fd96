# SPDX-License-Identifier: GPL-3.0-or-later
"""The recent part of a stream, addressed by position in the stream."""

from collections.abc import Generator, Iterable
from typing import TypeVar

import numpy as np

from .._checks import ComplexArray

T = TypeVar("T")
#: A step of a receiver. It pauses while it lacks samples, and ends with a T.
Waiting = Generator[None, None, T]

#: Sums of squares stay finite in single precision below this.
_LARGEST = 1e15


class History:
    """Reads as zeros before the stream's start, after its end, and where it was not finite.

    With ``hold_ends`` the first and last samples stand in beyond the ends, so DC makes no step.
    """

    def __init__(self, *, hold_ends: bool = False) -> None:
        self._hold_ends = hold_ends
        self.end, self.ended = 0, False
        self._samples = np.zeros(0, np.complex64)
        self._first = self._needed = 0

    def append(self, samples: ComplexArray, last: bool = False) -> None:
        if self.end + len(samples) - self._first > len(self._samples):
            kept = self._samples[self._needed - self._first : self.end - self._first]
            self._samples = np.empty(3 * (len(kept) + len(samples)), np.complex64)
            self._samples[: len(kept)], self._first = kept, self._needed
        added = self._samples[self.end - self._first :][: len(samples)]
        added[:] = samples
        if len(added) and not np.abs(added.view(np.float32)).max() < _LARGEST:
            added[~(np.maximum(np.abs(added.real), np.abs(added.imag)) < _LARGEST)] = 0
        self.end, self.ended = self.end + len(samples), last

    def forget_before(self, position: int) -> None:
        self._needed = max(self._needed, min(position, self.end))

    def read(self, start: int, count: int) -> ComplexArray:
        """Not to be written to."""
        first, end = max(start, self._needed), min(start + count, self.end)
        held = self._samples[first - self._first :][: max(end - first, 0)]
        if len(held) == count:
            return held
        padded = np.zeros(count, np.complex64)
        if self._hold_ends and len(held):
            padded[: first - start], padded[first - start :] = held[0], held[-1]
        padded[first - start :][: len(held)] = held
        return padded

    def wait(self, start: int, count: int) -> Waiting[ComplexArray]:
        """`read`, for a generator, which pauses until the samples have come or never will."""
        while self.end < start + count and not self.ended:
            yield
        return self.read(start, count)


class Histories:
    """A `History` for each antenna, which hold their ends."""

    def __init__(self, count: int) -> None:
        self._rows = [History(hold_ends=True) for _ in range(count)]
        self.end, self.ended = 0, False

    def append(self, samples: Iterable[ComplexArray], last: bool = False) -> None:
        for row, piece in zip(self._rows, samples, strict=True):
            row.append(piece, last)
        self.end, self.ended = self._rows[0].end, last

    def forget_before(self, position: int) -> None:
        for row in self._rows:
            row.forget_before(position)

    def wait(self, start: int, count: int) -> Waiting[list[ComplexArray]]:
        yield from self._rows[0].wait(start, count)
        return [row.read(start, count) for row in self._rows]
