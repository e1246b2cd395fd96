# SPDX-License-Identifier: GPL-3.0-or-later
"""Which pieces of a file have come."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._files import scratch_file, write_at

_PAGE = 4096


class Checklist:
    """A byte for each of ``count`` pieces, on disk in ``folder`` but for the page in use."""

    def __init__(self, count: int, folder: Path) -> None:
        self._count, self._file = count, scratch_file(self, folder)
        self._start, self._page = 0, bytearray(_PAGE)

    def has(self, piece: int) -> bool:
        if 0 <= piece - self._start < _PAGE:
            return self._page[piece - self._start] == 1
        return os.pread(self._file, 1, piece) == b"\1"

    def tick(self, piece: int) -> None:
        if not 0 <= piece - self._start < _PAGE:
            write_at(self._file, bytes(self._page), self._start)
            self._start = piece - piece % _PAGE
            self._page = bytearray(os.pread(self._file, _PAGE, self._start).ljust(_PAGE, b"\0"))
        self._page[piece - self._start] = 1

    def gaps(self) -> Iterator[tuple[int, int]]:
        """Each run of pieces that have not come: its first, and the one after its last."""
        after = 0
        for start, page in self._pages():
            edges = start + np.flatnonzero(np.diff(np.frombuffer(b"\0" + page + b"\0", np.uint8)))
            for first, end in edges.reshape(-1, 2).tolist():
                if first > after:
                    yield after, first
                after = end
        if after < self._count:
            yield after, self._count

    def _pages(self) -> Iterator[tuple[int, bytes]]:
        """Those that are in use, in order. Nothing is written, since the disk may be full."""
        start, size, own_is_due = 0, os.fstat(self._file).st_size, True
        while start < size:
            # The list of a huge file is nearly all holes, which would take minutes to read.
            start = os.lseek(self._file, start, os.SEEK_DATA) // _PAGE * _PAGE
            if own_is_due and self._start <= start:
                own_is_due = False
                yield self._start, bytes(self._page)
            if start != self._start:
                yield start, os.pread(self._file, _PAGE, start)
            start += _PAGE
        if own_is_due:
            yield self._start, bytes(self._page)
