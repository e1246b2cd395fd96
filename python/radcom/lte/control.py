# SPDX-License-Identifier: GPL-3.0-or-later
"""The PCFICH, and the PDCCH's common search space: TS 36.211, 6.7 to 6.9."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from .._checks import ComplexArray
from .._native import fec
from . import grant as grants
from .broadcast import with_crc
from .cell import Cell, Places, qpsk
from .grant import Grant
from .observation import Observation

#: A control channel element has this many resource elements, and twice the bits.
_ELEMENT = 36
#: The common search space: how many control channel elements, and from which.
_CANDIDATES = ((8, 0), (8, 8), (4, 0), (4, 4), (4, 8), (4, 12))
MIN_ELEMENTS = 4
_CFI_WORDS = np.array([np.resize(np.roll([0, 1, 1], shift), 32) for shift in range(3)], np.uint8)
_CFI_SIGNS = 2 * _CFI_WORDS.astype(np.float32) - 1


def symbols(cell: Cell, cfi: int) -> int:
    """The OFDM symbols of the control region."""
    return cfi + (cell.n_prb <= 10)


def elements(cell: Cell, cfi: int) -> int:
    return len(_pdcch_places(cell, cfi)) // _ELEMENT


def modulate_format(cell: Cell, number: int, cfi: int) -> tuple[Places, ComplexArray]:
    return _pcfich_places(cell), qpsk(_CFI_WORDS[cfi - 1], _pcfich_seed(cell, number))


def modulate_grant(cell: Cell, number: int, cfi: int, grant: Grant) -> tuple[Places, ComplexArray]:
    """In the search space's first and largest candidate."""
    count = _ELEMENT * (8 if elements(cell, cfi) >= 8 else MIN_ELEMENTS)
    message = with_crc(grants.pack(grant, cell.n_prb), grant.rnti)
    coded = fec.encode_convolutional(message, grants.size(cell.n_prb) + 16, 2 * count)
    return _pdcch_places(cell, cfi)[:count], qpsk(coded, 512 * number + cell.id)


def read_format(cell: Cell, seen: Observation) -> int:
    soft = seen.soft_qpsk(_pcfich_places(cell), _pcfich_seed(cell, seen.number))
    return 1 + int(np.argmax(_CFI_SIGNS @ soft))


def read_grant(cell: Cell, seen: Observation, cfi: int, rntis: Collection[int]) -> Grant | None:
    """The first that is addressed to one of ``rntis``."""
    count, size = min(elements(cell, cfi), 16), grants.size(cell.n_prb)
    places = _pdcch_places(cell, cfi)[: _ELEMENT * count]
    soft = seen.soft_qpsk(places, 512 * seen.number + cell.id).reshape(count, 2 * _ELEMENT)
    for level, first in _CANDIDATES:
        if first + level <= count:
            message = fec.decode_convolutional(soft[first : first + level], size + 16)
            rnti = message ^ with_crc(message >> 16, 0)
            if rnti in rntis and (grant := grants.unpack(message >> 16, cell.n_prb, rnti)):
                return grant
    return None


def _pcfich_seed(cell: Cell, number: int) -> int:
    return 512 * (number + 1) * (2 * cell.id + 1) + cell.id


def _groups(cell: Cell, symbol: int) -> Places:
    """A symbol's resource element groups, as (groups, 4). The first avoids two ports' pilots."""
    subcarriers = np.arange(cell.subcarriers, dtype=np.int32)
    if symbol == 0:
        subcarriers = subcarriers[subcarriers % 3 != cell.id % 3]
    return (symbol * cell.subcarriers + subcarriers).reshape(-1, 4)


def _pcfich_groups(cell: Cell) -> list[int]:
    return [(cell.id + n * cell.n_prb // 2) % (2 * cell.n_prb) for n in range(4)]


@lru_cache(16)
def _pcfich_places(cell: Cell) -> Places:
    return _groups(cell, 0)[_pcfich_groups(cell)].ravel()


@lru_cache(48)
def _pdcch_places(cell: Cell, cfi: int) -> Places:
    """In the order of the control channel elements."""
    rows = [_groups(cell, symbol) for symbol in range(max(symbols(cell, cfi), 3))]
    rows[0] = np.delete(rows[0], _pcfich_groups(cell), axis=0)
    phich: list[list[int]] = [[] for _ in rows]
    for group in range(-(-(1, 3, 6, 12)[cell.phich_share] * cell.n_prb // 48)):
        for part in range(3):
            symbol = part * cell.extended_phich
            count = len(rows[symbol])
            phich[symbol].append(
                (cell.id * count // len(rows[0]) + group + part * count // 3) % count
            )
    free = np.concatenate([np.delete(rows[n], phich[n], axis=0) for n in range(symbols(cell, cfi))])
    # Groups are filled up the band, and at each subcarrier from the first symbol on.
    row, subcarrier = np.divmod(free[:, 0], cell.subcarriers)
    subcarrier = np.where(row == 0, subcarrier // 6 * 6, subcarrier)
    free = free[np.lexsort((row, subcarrier))]
    ordered = np.empty_like(free)
    ordered[np.roll(fec.convolutional_interleaver(len(free)), -cell.id)] = free
    return ordered[: len(free) // 9 * 9].ravel()
