# SPDX-License-Identifier: GPL-3.0-or-later
"""The loop of a receiver whose frames start with a known pulse."""

from abc import ABC, abstractmethod
from typing import Generic

from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from ._finder import PulseFinder, Sighting
from ._history import History, T, Waiting

_PIECE = 1 << 16


class Listener(ABC, Generic[T]):
    """Takes a stream in pieces of any size, and gives the same frames for all of them.

    Its work is written as a generator, which pauses wherever it needs samples that have not come.
    """

    def __init__(self, finder: PulseFinder, pulse_samples: int) -> None:
        self._stream = History(hold_ends=True)
        self._frames: list[T] = []
        self._work = self._run(finder, pulse_samples)

    def push(self, samples: ComplexArray, last: bool) -> list[T]:
        self._stream.append(samples, last)
        next(self._work, None)
        frames, self._frames = self._frames, []
        return frames

    def listen(self, samples: ArrayLike) -> list[T]:
        """For a whole stream."""
        stream = _checks.complex_array("samples", samples, ("samples",), finite=False)
        return [
            frame
            for start in range(0, len(stream), _PIECE)
            for frame in self.push(stream[start : start + _PIECE], start + _PIECE >= len(stream))
        ]

    @abstractmethod
    def _follow(self, sighting: Sighting) -> Waiting[int | None]:
        """Adds to ``_frames``. Returns where the search goes on, or None if it was no frame."""

    def _run(self, finder: PulseFinder, length: int) -> Waiting[None]:
        position = -length
        while position < self._stream.end or not self._stream.ended:
            self._stream.forget_before(position - length)
            sighting, position = yield from finder.search(self._stream, position)
            if sighting and (onward := (yield from self._follow(sighting))) is not None:
                position = onward
