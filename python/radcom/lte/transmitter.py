# SPDX-License-Identifier: GPL-3.0-or-later
"""From packets to an unbroken run of subframes."""

from collections.abc import Iterable

import numpy as np

from .. import _checks
from .._checks import ComplexArray
from .._native import lte as _native
from .._scheme import payloads
from . import broadcast, control, shared, tables
from . import cell as cells
from .cell import SUBFRAMES, SYMBOLS, Cell
from .config import Config, cell_of, least_cfi
from .grant import Grant
from .segments import MAX_PACKET_BYTES, Packer


class Station:
    """A cell's subframes, from frame 0 on. One that is full of data has unit power.

    Attributes:
        count: The subframes so far.
        load: The share of a full subframe's elements that are used, and so 1 over their power.
    """

    def __init__(self, cell: Cell, cfi: int, qam256: bool = False) -> None:
        self.cell, self.cfi, self.qam256, self.count = cell, cfi, qam256, 0
        self._modem = _native.Modem(cell.size, cell.subcarriers)
        self._idle = [self._idle_grid(number) for number in range(SUBFRAMES)]
        whole = Grant(1, 0, cell.n_prb, 0)
        self._room = [len(self.places(number, whole)) for number in range(SUBFRAMES)]
        self.usual_room = self._room[1]
        signalling = len(control.modulate_grant(cell, 0, cfi, whole)[0]) * SUBFRAMES
        used = np.count_nonzero(self._idle) + len(broadcast.places(cell)) + sum(self._room)
        self.load = (used + signalling) / np.size(self._idle)

    def block_bytes(self, mcs: int) -> int:
        return tables.block_bytes(tables.MCS[self.qam256][mcs][1], self.cell.n_prb)

    def fitting(self, mcs: int) -> int:
        """The highest MCS that asks no more of the next subframe than ``mcs`` of a usual one."""
        room, asked = self._room[self.count % SUBFRAMES], 8 * self.block_bytes(mcs) + 24
        for index in range(mcs, 0, -1):
            most = min(
                asked / self.usual_room, tables.MAX_CODE_RATE * tables.MCS[self.qam256][index][0]
            )
            if (8 * self.block_bytes(index) + 24) / room <= most:
                return index
        return 0

    def grid(self, grant: Grant | None = None, payload: bytes = b"") -> ComplexArray:
        """The next subframe, with elements of unit power."""
        cell, (frame, number) = self.cell, divmod(self.count, SUBFRAMES)
        self.count += 1
        grid = self._idle[number].copy()
        flat = grid.reshape(-1)
        if number == 0:
            flat[broadcast.places(cell)] = broadcast.modulate(cell, frame)
        if grant is not None:
            coding, places = grant.coding(self.qam256), self.places(number, grant)
            assert coding is not None
            word = shared.Codeword(cell, number, grant.rnti, coding[0], len(places), grant.version)
            flat[places] = word.modulate(payload)
            flat.put(*control.modulate_grant(cell, number, self.cfi, grant))
        return grid

    def samples(self, grid: ComplexArray) -> ComplexArray:
        return self._modem.modulate(grid * np.float32(self.load**-0.5))

    def places(self, number: int, grant: Grant) -> cells.Places:
        places = shared.places(self.cell, number, self.cfi, grant)
        assert places is not None
        return places

    def _idle_grid(self, number: int) -> ComplexArray:
        cell = self.cell
        grid = np.zeros((SYMBOLS, cell.subcarriers), np.complex64)
        grid.put(
            cells.pilot_places(cell.id, cell.n_prb, 0), cells.pilots(cell.id, cell.n_prb, number)
        )
        grid.put(*control.modulate_format(cell, number, self.cfi))
        if number % 5 == 0:
            group, sector = divmod(cell.id, 3)
            grid[cells.PSS_SYMBOL, cell.centre(62)] = cells.primary_sync(sector)
            grid[cells.SSS_SYMBOL, cell.centre(62)] = cells.secondary_sync(sector)[
                number // 5, group
            ]
        return grid


class Transmitter:
    """Fills transport blocks with packets. A block's retransmissions follow it at once."""

    def __init__(self, config: Config) -> None:
        self._station = Station(cell_of(config), config.cfi or least_cfi(config), config.qam256)
        self.config, self.amplitude = config, 1.0
        self._packer, self._blocks = Packer(), 0

    def send(self, packet: bytes | None) -> ComplexArray:
        """The subframes that a packet fills. None sends what is waiting, or an idle subframe."""
        grids = []
        if packet is not None:
            self._packer.add(packet)
        while self._packer.waiting:
            grant, size = self._next_grant()
            if packet is not None and self._packer.waiting < size:
                break
            block = self._packer.take(size)
            self._blocks += 1
            grids += [
                self._station.grid(grant._replace(version=version), block)
                for version in shared.VERSIONS[: 1 + self.config.retransmissions]
            ]
        if packet is None and not grids:
            grids.append(self._station.grid())
        samples = [self._station.samples(grid) for grid in grids]
        return np.array(samples, np.complex64).ravel() * np.float32(self.amplitude)

    def _next_grant(self) -> tuple[Grant, int]:
        config, (cycle, process) = self.config, divmod(self._blocks, shared.PROCESSES)
        mcs = self._station.fitting(config.mcs)
        grant = Grant(config.rnti, 0, config.n_prb, mcs, process, cycle % 2)
        return grant, self._station.block_bytes(mcs)


def transmit(packets: Iterable[bytes], config: Config | None = None) -> ComplexArray:
    """Whole subframes, from the start of frame 0, that carry packets of up to 4096 bytes."""
    transmitter = Transmitter(_checks.config(config, Config))
    checked = payloads(packets, MAX_PACKET_BYTES)
    return np.concatenate([transmitter.send(packet) for packet in (*checked, None)])
