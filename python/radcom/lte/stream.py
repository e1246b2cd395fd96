# SPDX-License-Identifier: GPL-3.0-or-later
"""From a stream of samples to one cell's subframes. How the stream is cut makes no difference."""

from collections.abc import Iterator

import numpy as np

from .._checks import ComplexArray
from .._native import lte as _native
from . import broadcast
from .cell import SUBFRAMES, Cell
from .follower import Follower
from .observation import Observation
from .search import search_band

#: Once a cell is found, this many subframes before its broadcast block are read as well.
_LOOK_BACK = 20
#: The cell is lost after this many subframes with no pilots, or frames with no broadcast block.
_MAX_ABSENT, _MAX_UNREAD = 5, 2


def read_mib(view: Cell, seen: Observation) -> broadcast.Mib | None:
    """Tries each count of ports that ``seen`` has a channel for."""
    for ports in range(len(seen.channel), 0, -1):
        if mib := broadcast.decode(view.id, ports, [broadcast.soft_bits(view, seen, ports)]):
            return mib
    return None


class CellStream:
    """Finds the cell, follows it, and finds it again when it is lost.

    Attributes:
        cell: As its broadcast block describes it. It is a new object after each search.
        follower: None while searching.
        frame: The number of the frame that the last subframe was in.
    """

    def __init__(self, cell_id: int, n_prb: int) -> None:
        self.cell = self._view = Cell(cell_id, n_prb, ports=2)
        self.follower: Follower | None = None
        self.frame = 0
        self._length = self._view.subframe_samples
        self._parts = [np.empty(0, np.complex64)]
        self._base = self._end = self._search_from = 0
        #: Nothing before this is read again, and nothing before `_trusted` can lose the cell.
        self._done = self._trusted = 0.0
        self._absent = self._unread = 0

    def push(self, samples: ComplexArray, last: bool) -> Iterator[Observation]:
        self._parts.append(_native.tamed(samples))
        self._end += len(samples)
        if self._end < self._needed(last):
            return
        held = np.concatenate(self._parts)
        self._parts = [held]
        while self._end >= self._needed(last):
            if self.follower is None:
                self._search(held)
            else:
                seen = self.follower.observe(held, self._base)
                yield seen
                self._judge(self.follower, seen)
        oldest = max(self._done, self._search_from - _LOOK_BACK * self._length) - self._length // 4
        spent = min(max(int(oldest) - self._base, 0), len(held))
        self._parts, self._base = [held[spent:]], self._base + spent

    def samples(self) -> tuple[ComplexArray, int]:
        """Those of the subframe that `push` has just given, and the position of the first."""
        assert self.follower is not None
        first = max(round(self.follower.start), self._base)
        return self._parts[0][first - self._base :][: self._length], first

    def confirm(self) -> None:
        """Says that the last subframe gave data, so that it is never read again."""
        assert self.follower is not None
        self._done = self.follower.start + self._length

    def _needed(self, last: bool) -> float:
        if self.follower is None:
            return self._search_from + self._length * (0.9 if last else SUBFRAMES + 2)
        return self.follower.start + self._length * (0.97 if last else 1.05)

    def _search(self, held: ComplexArray) -> None:
        first, length = self._search_from, self._length
        window = held[first - self._base :][: (SUBFRAMES + 1) * length]
        self._search_from += SUBFRAMES * length
        for seen in search_band(window, self._view):
            follower = Follower(self._view, first + seen.start, seen.frequency_hz, window.mean())
            mib = read_mib(self._view, follower.settle(held, self._base))
            if mib is None or mib.cell.n_prb != self._view.n_prb:
                continue
            follower.use_ports(mib.cell.ports)
            self._trusted = follower.start + length / 2
            room = follower.start - max(self._done, first - _LOOK_BACK * length) + length / 8
            back = min(int(room // length), _LOOK_BACK)
            follower.step(-back)
            self.cell, self.follower = mib.cell, follower
            self.frame = (mib.frame + -back // SUBFRAMES) % 1024
            self._absent = self._unread = 0
            self._search_from = first - _LOOK_BACK * length

    def _judge(self, follower: Follower, seen: Observation) -> None:
        if follower.start > self._trusted:
            self._absent = 0 if follower.present else self._absent + 1
            if seen.number == 0:
                # Pilots alone can hold on to a start that is wrong by their period.
                mib = read_mib(self._view, seen)
                self._unread = 0 if mib else self._unread + 1
                self.frame = mib.frame if mib else self.frame
        follower.step()
        self.frame = (self.frame + (follower.number == 0)) % 1024
        patience = (SUBFRAMES * _MAX_UNREAD) * self._length
        self._done = max(self._done, follower.start - patience)
        if follower.present and not self._unread:
            self._done = max(self._done, follower.start - self._length)
        if self._absent >= _MAX_ABSENT or self._unread >= _MAX_UNREAD:
            self._search_from = round(max(self._done, self._trusted))
            self.follower = None
