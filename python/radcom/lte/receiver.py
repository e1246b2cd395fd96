# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to packets."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from .._link_parts import BaseFrame
from .._streams import pieces
from .config import Config, cell_of
from .observation import Observation
from .reader import Reader, Reading
from .segments import Unpacker
from .stream import CellStream


@dataclass(frozen=True, eq=False)
class Frame(BaseFrame):
    """One packet, all of whose transport blocks had a good CRC.

    Attributes:
        payload: Its bytes.
        counter: The transmitter's count of packets, modulo 4096.
        start: The position of the subframe that completed it.
        frequency_offset_hz: How much higher the transmitter's carrier is.
        snr_db: In that subframe, on each subcarrier.
        mcs: Of that subframe.
    """

    mcs: int


class Receiver:
    def __init__(self, config: Config) -> None:
        cell = cell_of(config)
        self._config, self._unpacker = config, Unpacker()
        self.stream = CellStream(cell.id, cell.n_prb)
        self._reader = Reader(cell, config.rnti, config.qam256)

    def subframes(self, samples: ComplexArray, last: bool) -> Iterator[tuple[Observation, Reader]]:
        for seen in self.stream.push(samples, last):
            if self.stream.cell is not self._reader.cell:
                self._reader = Reader(self.stream.cell, self._config.rnti, self._config.qam256)
            yield seen, self._reader

    def push(
        self, samples: ComplexArray, last: bool
    ) -> Iterator[tuple[Observation, Reading, list[Frame]]]:
        """Each subframe that had a grant, with the packets that it completed."""
        for seen, reader in self.subframes(samples, last):
            if reading := reader.read(seen):
                yield seen, reading, self.frames(reading)

    def frames(self, reading: Reading) -> list[Frame]:
        follower = self.stream.follower
        if reading.payload is None or follower is None:
            return []
        self.stream.confirm()
        measures = round(follower.start), follower.frequency_hz, 10 * math.log10(follower.snr)
        return [
            Frame(payload, counter, *measures, reading.grant.mcs)
            for counter, payload in self._unpacker.add(reading.payload)
        ]


def receive(samples: ArrayLike, config: Config | None = None) -> list[Frame]:
    """Finds the cell of ``config`` in samples at its rate, and gives the packets for its RNTI."""
    receiver = Receiver(_checks.config(config, Config))
    checked = _checks.complex_array("samples", samples, ("samples",), finite=False)
    return [
        frame
        for piece, last in pieces(checked)
        for *_, frames in receiver.push(piece, last)
        for frame in frames
    ]
