# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as a numbered sequence of packets."""

import os
import weakref
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .. import _checks
from .._files import FilePath
from . import packets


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
        self._hash = packets.sha256(self._read, self.size)
        self.per_round = packets.packets_per_round(self.size, self._data_bytes)

    def packet(self, sequence: int) -> bytes:
        offset = sequence % self.per_round * self._data_bytes
        count = max(min(self._data_bytes, self.size - offset), 0)
        data = (
            self._read(count, offset).ljust(count, b"\0") + self._hash[max(offset - self.size, 0) :]
        )
        data = data[: self._data_bytes].ljust(self._data_bytes, b"\0")
        return packets.pack(packets.Packet(self._hash[:4], self.size, sequence, data))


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
