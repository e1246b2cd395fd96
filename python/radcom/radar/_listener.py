# SPDX-License-Identifier: GPL-3.0-or-later
"""The loop of a receiver whose frames start with known pulses."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic

from .._checks import ComplexArray
from .._streams import pieces
from ._history import Histories, History, T, Waiting

#: Looks at one window from a position. Gives what may be a frame, and where to go on if it is not.
Search = Callable[[int], Waiting[tuple[Any, int]]]


class Listener(ABC, Generic[T]):
    """Takes a stream in pieces of any size, and gives the same frames for all of them.

    Its work is written as a generator, which pauses wherever it needs samples that have not come.
    """

    def __init__(self, search: Search, stream: History | Histories, pulse_samples: int) -> None:
        self._input = stream
        self._frames: list[T] = []
        self._search, self._pulse_samples = search, pulse_samples
        self._work = self._run(0)

    def push(self, samples: Any, last: bool) -> list[T]:
        self._input.append(samples, last)
        next(self._work, None)
        if last:  # A flowgraph can be run again.
            self._work = self._run(self._input.end)
        frames, self._frames = self._frames, []
        return frames

    def listen(self, samples: ComplexArray) -> list[T]:
        """For a whole stream."""
        return [frame for piece in pieces(samples) for frame in self.push(*piece)]

    @abstractmethod
    def _follow(self, sighting: Any) -> Waiting[int | None]:
        """Adds to ``_frames``. Returns where the search goes on, or None if it was no frame."""

    def _run(self, first: int) -> Waiting[None]:
        search, length = self._search, self._pulse_samples
        position = first - length
        while position < self._input.end or not self._input.ended:
            self._input.forget_before(position - 2 * length)
            sighting, position = yield from search(position)
            if sighting and (onward := (yield from self._follow(sighting))) is not None:
                position = onward
