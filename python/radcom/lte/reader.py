# SPDX-License-Identifier: GPL-3.0-or-later
"""From an observed subframe to its transport block."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from .._checks import ComplexArray
from . import control, shared
from .cell import Cell, Places
from .grant import SYSTEM_RNTI, Grant
from .observation import Floats, Observation

#: From the places, their symbols, their SINRs and the bits a symbol, the SINRs to decode with.
Weigh = Callable[[Places, ComplexArray, Floats, int], Floats]


class Reading(NamedTuple):
    """A subframe that had a grant. ``payload`` is None if its CRC failed, or if it came before."""

    cfi: int
    grant: Grant
    order: int
    places: Places
    symbols: ComplexArray
    payload: bytes | None
    #: Now or before.
    decoded: bool


class Reader:
    """Reads what is addressed to one RNTI, and nothing else."""

    def __init__(self, cell: Cell, rnti: int, qam256: bool = False) -> None:
        self.cell, self._rnti, self._qam256 = cell, rnti, qam256
        self._processes: dict[int, shared.Process] = defaultdict(shared.Process)

    def read(self, seen: Observation, frame: int = 0, weigh: Weigh | None = None) -> Reading | None:
        cell = self.cell
        cfi = control.read_format(cell, seen)
        grant = control.read_grant(cell, seen, cfi, [self._rnti])
        if grant is None:
            return None
        coding, places = grant.coding(self._qam256), shared.places(cell, seen.number, cfi, grant)
        if coding is None or places is None:
            return None
        order, size = coding
        codeword = shared.Codeword(cell, seen.number, grant.rnti, order, len(places), grant.version)
        symbols, sinr = seen.equalise(places)
        sinr = weigh(places, symbols, sinr, order) if weigh else sinr
        if grant.rnti == SYSTEM_RNTI:
            payload = self._system_information(codeword, symbols, sinr, size, frame)
            decoded = payload is not None
        else:
            process, block = self._processes[grant.process], (grant.new_data, size)
            if process.begins_anew(block, grant.version):
                process.start(block, size)
            payload = process.receive(codeword, symbols, sinr)
            decoded = process.done
        return Reading(cfi, grant, order, places, symbols, payload, decoded)

    def _system_information(
        self, codeword: shared.Codeword, symbols: ComplexArray, sinr: Floats, size: int, frame: int
    ) -> bytes | None:
        """Each transmission is tried alone. The four of SIB1 in 80 ms are added up as well."""
        alone = shared.Process()
        alone.start(None, size)
        payload = alone.receive(codeword, symbols, sinr)
        if payload is None and codeword.number == 5 and frame % 2 == 0:
            process, block = self._processes[0], (frame // 8, size)
            if process.begins_anew(block, version=1):
                process.start(block, size)
            payload = process.receive(codeword, symbols, sinr)
        return payload
