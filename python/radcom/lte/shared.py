# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDSCH, and its HARQ: TS 36.211, 6.3 and 6.4."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._checks import ComplexArray
from .._native import fec
from .._native import lte as _native
from . import control
from .cell import PSS_SYMBOL, SSS_SYMBOL, SYMBOLS, Cell, Places, free_of_pilots, scrambling
from .grant import Grant
from .observation import Floats

#: The redundancy version of a block's first transmission, and of its four retransmissions.
VERSIONS = (0, 2, 3, 1, 0)
PROCESSES = 8
ITERATIONS = 8


def places(cell: Cell, number: int, cfi: int, grant: Grant) -> Places | None:
    """None if the grant names blocks that the cell does not have."""
    gap = grant.new_data * grant.distributed
    allocation = Grant(0, grant.first, grant.length, 0, 0, gap, distributed=grant.distributed)
    return _places(cell, number if number % 5 == 0 else 1, cfi, allocation)


@lru_cache(64)
def _places(cell: Cell, number: int, cfi: int, allocation: Grant) -> Places | None:
    slots = allocation.blocks(cell.n_prb)
    if slots is None:
        return None
    granted = np.zeros((2, SYMBOLS // 2, cell.n_prb, 12), bool)
    for slot, blocks in enumerate(slots):
        granted[slot][:, list(blocks)] = True
    used = granted.reshape(SYMBOLS, -1) & free_of_pilots(cell, cell.ports)
    used[: control.symbols(cell, cfi)] = False
    if number % 5 == 0:
        used[SSS_SYMBOL : PSS_SYMBOL + 1, cell.centre(72)] = False
    if number == 0:
        used[7:11, cell.centre(72)] = False
    return np.flatnonzero(used).astype(np.int32)


class Codeword(NamedTuple):
    """What turns a transport block into one subframe's symbols."""

    cell: Cell
    number: int
    rnti: int
    order: int
    symbols: int
    version: int = 0

    def modulate(self, payload: bytes) -> ComplexArray:
        bits = self.order * self.symbols
        coded = fec.encode_transport_block(payload, bits, self._unit, self.version)
        return _native.map_bits(coded, self._scrambling, self.order)

    def add_to(self, buffer: fec.SoftBuffer, symbols: ComplexArray, sinr: Floats) -> None:
        soft = _native.soft_bits(symbols, sinr, self._scrambling, self.order)
        buffer.add(soft, self._unit, self.version)

    @property
    def _unit(self) -> int:
        return self.order * self.cell.ports

    @property
    def _scrambling(self) -> np.ndarray:
        seed = self.rnti << 14 | self.number << 9 | self.cell.id
        return scrambling(seed, 8 * SYMBOLS * self.cell.subcarriers)


class Process:
    """One HARQ process of a receiver."""

    def __init__(self) -> None:
        self._block: object = None
        self._buffer: fec.SoftBuffer | None = None
        self._version = 0

    @property
    def done(self) -> bool:
        return self._buffer is None

    def begins_anew(self, block: object, version: int) -> bool:
        """Version 0 starts a block, unless it is the fourth retransmission."""
        return block != self._block or (version == 0 and self._version != VERSIONS[-2])

    def start(self, block: object, size: int) -> None:
        self._block, self._buffer = block, fec.SoftBuffer(size)

    def receive(self, codeword: Codeword, symbols: ComplexArray, sinr: Floats) -> bytes | None:
        """The payload, the first time that its CRC is good."""
        self._version = codeword.version
        if self._buffer is None:
            return None
        codeword.add_to(self._buffer, symbols, sinr)
        if not self._buffer.decode(ITERATIONS):
            return None
        payload, self._buffer = self._buffer.payload(), None
        return payload
