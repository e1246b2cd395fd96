# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as a numbered sequence of packets."""

import os
import weakref
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path

from .. import _checks
from .._files import FilePath
from . import erasure, packets

#: Neighbouring blocks lie side by side in the file, so this much of them is read and coded at once.
#: More takes fewer reads, and more memory: up to 250 times this.
_STRIPE_BYTES = 1 << 14


class FilePackets:
    """Any packet of any round, read from the file when it is asked for."""

    def __init__(self, source: FilePath | bytes, packet_bytes: int) -> None:
        packet_bytes = _checks.integer(
            "packet_bytes", packet_bytes, packets.MIN_PACKET_BYTES, 65535
        )
        self._data_bytes = packet_bytes - packets.OVERHEAD
        self._read: Callable[[int, int], bytes]
        if isinstance(source, bytes):
            self.size = len(source)
            self._read = lambda count, offset: source[offset : offset + count]
        else:
            descriptor = _open(source)
            weakref.finalize(self, os.close, descriptor)
            self.size = os.fstat(descriptor).st_size
            self._read = partial(os.pread, descriptor)
        _checks.integer("the input's size in bytes", self.size, 0, packets.MAX_FILE_BYTES)
        digest = packets.sha256(self._read, self.size)
        self._file_id = digest[:4]
        self._cut = partial(packets.cut, self._read, self.size, digest)
        self.per_round = packets.packets_per_round(self.size, self._data_bytes)
        self._layout = erasure.Layout(self.per_round)
        rows = lru_cache(2)(partial(_rows, self._cut, self._data_bytes))
        self._coded = lru_cache(8)(lambda stripe, share: erasure.encode(rows(*stripe), share))

    def packet(self, sequence: int) -> bytes:
        block, share, piece = self._layout.locate(sequence)
        if piece is None:
            data = self._repair(block, share)
        else:
            data = self._cut(self._data_bytes, piece * self._data_bytes)
        return packets.pack(packets.Packet(self._file_id, self.size, sequence, data))

    def _repair(self, block: int, share: int) -> bytes:
        # A stripe's blocks must be of one length, and the first ones may have a piece more.
        longer = self.per_round % self._layout.blocks
        start, end = (0, longer) if block < longer else (longer, self._layout.blocks)
        width = max(_STRIPE_BYTES // self._data_bytes, 1)
        first = block - (block - start) % width
        coded = self._coded((self._layout.members(first), min(width, end - first)), share)
        offset = (block - first) * self._data_bytes
        return coded[offset : offset + self._data_bytes]


def _rows(
    cut: Callable[[int, int], bytes], piece_bytes: int, firsts: range, width: int
) -> list[bytes]:
    """From each of the pieces ``firsts`` on, ``width`` pieces."""
    return [cut(width * piece_bytes, first * piece_bytes) for first in firsts]


def _open(source: FilePath) -> int:
    path = Path(source).expanduser()
    try:
        if path.exists() and not path.is_file():
            raise ValueError(
                f"input must be a regular file, since each round reads it again, but '{source}' "
                "is not one"
            )
        return os.open(path, os.O_RDONLY)
    except OSError as error:
        raise ValueError(f"input '{source}' cannot be read: {error.strerror}") from None
