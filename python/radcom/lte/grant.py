# SPDX-License-Identifier: GPL-3.0-or-later
"""Downlink control information of format 1A: TS 36.212, 5.3.3.1.3, and TS 36.213, 7.1.6.3."""

from bisect import bisect_left
from functools import cache
from typing import NamedTuple

import numpy as np

from . import tables

SYSTEM_RNTI = 0xFFFF
_AMBIGUOUS_SIZES = (12, 14, 16, 20, 24, 26, 32, 40, 44, 56)
#: The two gaps of distributed blocks, for the bandwidths that exist.
_GAPS = {6: (3,), 15: (8,), 25: (12,), 50: (27, 9), 75: (32, 16), 100: (48, 16)}


class Grant(NamedTuple):
    rnti: int
    #: Virtual resource blocks.
    first: int
    length: int
    mcs: int
    process: int = 0
    #: Toggles with each new block. For distributed system information it picks the gap.
    new_data: int = 0
    version: int = 0
    power_command: int = 1
    distributed: bool = False

    def coding(self, qam256: bool) -> tuple[int, int] | None:
        """The bits a symbol and the block's bytes, or None for an MCS that gives neither."""
        if self.rnti == SYSTEM_RNTI:
            known = self.mcs <= 26
            return (2, tables.block_bytes(self.mcs, 2 + self.power_command % 2)) if known else None
        if self.mcs >= len(tables.MCS[qam256]):
            return None
        order, row = tables.MCS[qam256][self.mcs]
        return order, tables.block_bytes(row, self.length)

    def blocks(self, n_prb: int) -> tuple[tuple[int, ...], tuple[int, ...]] | None:
        """The physical resource blocks in each slot, or None if they do not exist."""
        virtual = tuple(range(self.first, self.first + self.length))
        if not self.distributed:
            return virtual, virtual
        second_gap = bool(self.new_data) and n_prb >= 50
        gap = _GAPS[n_prb][second_gap]
        unit = 2 * gap if second_gap else 2 * min(gap, n_prb - gap)
        if virtual[-1] >= (n_prb // unit * unit if second_gap else unit):
            return None
        order, half = _interleaver(unit, 1 + bisect_left((10, 26, 63), n_prb)), unit // 2

        def physical(block: int, slot: int) -> int:
            place = (order.index(block % unit) + slot * half) % unit
            return block // unit * unit + place + (gap - half) * (place >= half)

        return tuple(physical(n, 0) for n in virtual), tuple(physical(n, 1) for n in virtual)


def _interleaver(unit: int, group: int) -> list[int]:
    """TS 36.211, 6.2.3.2: written by rows into four columns, and read by columns."""
    rows = -(-unit // (4 * group)) * group
    used = np.ones((rows, 4), bool)
    used[rows - (4 * rows - unit) // 2 :, 1::2] = False
    numbers = np.cumsum(used).reshape(rows, 4) - 1
    return numbers.T[used.T].tolist()


@cache
def _widths(n_prb: int) -> list[int]:
    widths = [1, 1, (n_prb * (n_prb + 1) // 2 - 1).bit_length(), 5, 3, 1, 2, 2]
    return [*widths, int(sum(widths) in _AMBIGUOUS_SIZES)]


def size(n_prb: int) -> int:
    return sum(_widths(n_prb))


def pack(grant: Grant, n_prb: int) -> int:
    if grant.length - 1 <= n_prb // 2:
        allocation = n_prb * (grant.length - 1) + grant.first
    else:
        allocation = n_prb * (n_prb - grant.length + 1) + n_prb - 1 - grant.first
    fields = [1, grant.distributed, allocation, grant.mcs, grant.process, grant.new_data]
    word = 0
    for value, width in zip(
        [*fields, grant.version, grant.power_command, 0], _widths(n_prb), strict=True
    ):
        word = word << width | value
    return word


def unpack(word: int, n_prb: int, rnti: int) -> Grant | None:
    """None for format 0, which has the same size, and for an allocation that cannot be."""
    fields = []
    for width in reversed(_widths(n_prb)):
        word, value = divmod(word, 1 << width)
        fields.append(value)
    is_1a, distributed, allocation, mcs, process, new_data, version, power, _ = reversed(fields)
    if not is_1a or allocation >= n_prb * (n_prb + 1) // 2:
        return None
    more, first = divmod(allocation, n_prb)
    if first + more >= n_prb:
        more, first = n_prb - more, n_prb - 1 - first
    return Grant(rnti, first, more + 1, mcs, process, new_data, version, power, bool(distributed))
