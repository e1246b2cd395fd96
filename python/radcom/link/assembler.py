# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a file together from its packets, in any order."""

import itertools
import os
import tempfile
import weakref
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from .._files import FilePath, check_output
from . import packets


class FileAssembler:
    """Writes packets to ``NAME.partial``, and renames that to ``NAME`` once its hash matches.

    The first good packet decides which file is being received. The list of packets that have come
    is on disk too, so memory does not grow with the file.
    """

    def __init__(self, output: FilePath) -> None:
        self.output = check_output("output", output)
        #: Where what has arrived is kept. None before the first packet, and after delivery.
        self.partial: Path | None = None
        #: The sequence number of the packet that completed the file.
        self.completed_by: int | None = None
        #: Whether all packets came, but did not add up to the hash. Collecting then starts over.
        self.hash_failed = False
        self.size = self.per_round = self.received = 0
        self._identity: tuple[bytes, int, int] | None = None
        self._data_bytes = 0
        self._hash = bytearray(packets.HASH_BYTES)

    @property
    def delivered(self) -> bool:
        return self.completed_by is not None

    def add(self, raw: bytes) -> int | None:
        """Returns the packet's sequence number, or None if it is damaged or of another file."""
        packet = packets.unpack(raw)
        try:
            return None if packet is None else self._add(packet)
        except OSError as error:
            error.filename = error.filename or self.partial
            raise

    def _add(self, packet: packets.Packet) -> int | None:
        identity = (packet.file_id, packet.file_size, len(packet.data))
        if self._identity is None:
            self._begin(packet)
            self._identity = identity
        if identity != self._identity:
            return None
        index = packet.sequence % self.per_round
        if not self.delivered and os.pread(self._seen, 1, index) != b"\1":
            self._store(index, packet.data)
            if self.received == self.per_round:
                self._verify(packet.sequence)
        return packet.sequence

    def missing(self) -> Iterator[tuple[int, int]]:
        """Each stretch of the file that has not arrived: its first byte, and the one after it."""
        if self.partial is None:
            return
        edges = self._edges()
        for first, end in zip(edges, edges, strict=True):
            if first * self._data_bytes < self.size:
                yield first * self._data_bytes, min(end * self._data_bytes, self.size)

    def _edges(self) -> Iterator[int]:
        """The packets at which a gap begins or ends."""
        offset, before, end = 0, np.ones(1, np.uint8), os.fstat(self._seen).st_size
        while offset < end:
            # The list of a huge file is nearly all holes, which would take minutes to read.
            offset = offset if before[0] else os.lseek(self._seen, offset, os.SEEK_DATA)
            seen = np.frombuffer(os.pread(self._seen, 1 << 16, offset), np.uint8)
            yield from (offset + np.flatnonzero(np.diff(seen, prepend=before))).tolist()
            offset, before = offset + len(seen), seen[-1:]
        # The list ends with the last packet that has come.
        if end < self.per_round:
            yield from (end, self.per_round)

    def _begin(self, packet: packets.Packet) -> None:
        self.size, self._data_bytes = packet.file_size, len(packet.data)
        self.per_round = packets.packets_per_round(self.size, self._data_bytes)
        # What an earlier attempt kept is never overwritten.
        stem = os.fsdecode(os.fsencode(self.output.name)[:240])
        for attempt in itertools.count(1):
            path = self.output.with_name(f"{stem}{f'.{attempt}' * (attempt > 1)}.partial")
            try:
                self._file = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
            except FileExistsError:
                continue
            break
        self._seen, seen_name = tempfile.mkstemp(dir=self.output.parent)
        Path(seen_name).unlink()
        for descriptor in (self._file, self._seen):
            weakref.finalize(self, os.close, descriptor)
        self.partial = path
        os.ftruncate(self._file, self.size)

    def _store(self, index: int, data: bytes) -> None:
        offset = index * self._data_bytes
        in_file = max(min(len(data), self.size - offset), 0)
        written = 0
        while written < in_file:
            written += os.pwrite(self._file, data[written:in_file], offset + written)
        start = max(offset - self.size, 0)
        tail = data[in_file:][: packets.HASH_BYTES - start]
        self._hash[start : start + len(tail)] = tail
        os.pwrite(self._seen, b"\1", index)
        self.received += 1

    def _verify(self, sequence: int) -> None:
        assert self.partial is not None
        self.hash_failed = packets.sha256(partial(os.pread, self._file), self.size) != self._hash
        if self.hash_failed:
            os.ftruncate(self._seen, 0)
            self.received = 0
            return
        os.fsync(self._file)
        self.partial.replace(self.output)
        self.partial, self.completed_by = None, sequence
