# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a file's repair shares on disk, until their block can be decoded."""

import os
from collections.abc import Callable
from pathlib import Path

from .._files import scratch_file, write_at
from . import erasure


class RepairStore:
    """Gives the pieces that a block lacks, once it has as many shares as pieces.

    A block gets a record with its first repair share. That has a byte for each share: 0 if it has
    not come, 1 for a piece that has, and for a repair share its slot on disk, counted from 1.

    Args:
        layout: The file's.
        piece_bytes: The length of every share.
        folder: Where the store's nameless files go.
        has_piece: Whether the piece with this number is known.
        read_piece: Gives one that is.
    """

    def __init__(
        self,
        layout: erasure.Layout,
        piece_bytes: int,
        folder: Path,
        has_piece: Callable[[int], bool],
        read_piece: Callable[[int], bytes],
    ) -> None:
        self._layout, self._piece_bytes = layout, piece_bytes
        self._has_piece, self._read_piece = has_piece, read_piece
        self._records, self._slots = scratch_file(self, folder), scratch_file(self, folder)
        #: The repair shares that wait for others.
        self.waiting = 0

    def add_repair(self, block: int, share: int, data: bytes) -> dict[int, bytes]:
        """Returns the pieces that this recovers, by their numbers."""
        members, record = self._layout.members(block), self._record(block)
        if not any(record):
            record[: len(members)] = map(self._has_piece, members)
        if not record[share] and 0 in record[: len(members)]:
            record[share] = max(record[len(members) :]) + 1
            write_at(self._slots, data, self._slot_offset(block, record[share]))
            self.waiting += 1
        return self._settle(block, record)

    def note_piece(self, piece: int) -> dict[int, bytes]:
        """Likewise, for a piece that has just become known."""
        share, block = divmod(piece, self._layout.blocks)
        record = self._record(block)
        if not any(record):
            return {}
        record[share] = 1
        return self._settle(block, record)

    def _settle(self, block: int, record: bytearray) -> dict[int, bytes]:
        members, recovered = self._layout.members(block), {}
        count = len(members)
        if 0 in record[:count] and len(record) - record.count(0) == count:
            shares = {
                share: self._read_piece(members[share])
                if share < count
                else os.pread(self._slots, self._piece_bytes, self._slot_offset(block, slot))
                for share, slot in enumerate(record)
                if slot
            }
            pieces = erasure.decode(shares)
            recovered = {members[n]: pieces[n] for n in range(count) if not record[n]}
            self.waiting -= len(recovered)
            record[:count] = [1] * count
        write_at(self._records, bytes(record), block * erasure.SHARES)
        return recovered

    def _record(self, block: int) -> bytearray:
        found = os.pread(self._records, erasure.SHARES, block * erasure.SHARES)
        return bytearray(found.ljust(erasure.SHARES, b"\0"))

    def _slot_offset(self, block: int, slot: int) -> int:
        return ((slot - 1) * self._layout.blocks + block) * self._piece_bytes
