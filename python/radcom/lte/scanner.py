# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the cells in a capture, and reads what they broadcast to all."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from .._native import lte as _native
from . import broadcast
from .cell import SIZES, SPACING_HZ, SUBFRAMES, Cell
from .follower import Follower
from .grant import SYSTEM_RNTI
from .observation import Observation
from .reader import Reader
from .search import RATE, Sighting, search
from .stream import read_mib

#: The synchronisation signals and the broadcast block fill 72 subcarriers.
MIN_RATE, MAX_RATE = 1.1e6, 250e6
#: Two frames are searched at once: over more, a poor clock would smear the peaks.
_WINDOW, _WINDOWS = 21 * 1920, 12
_MAX_TRIES = 3


@dataclass(frozen=True)
class FoundCell:
    """A cell whose broadcast block had a good CRC.

    Attributes:
        cell_id: 0 to 503.
        n_prb: Its resource blocks.
        ports: 1 or 2.
        cfo_hz: How much higher its carrier is than the capture's centre.
        clock_offset_ppm: How much faster its clock runs than the capture's.
        snr_db: Of its pilots, on the middle 72 subcarriers. Other cells count as noise.
        frame_start_s: When the capture's first whole frame starts.
        mibs: For each frame whose master information block was read, its number and the 24 bits.
        system_information: Each different block that was addressed to all, in order of arrival.
        whole_band: Whether the capture is wide enough to hold the system information.
    """

    cell_id: int
    n_prb: int
    ports: int
    cfo_hz: float
    clock_offset_ppm: float
    snr_db: float
    frame_start_s: float
    mibs: tuple[tuple[int, str], ...]
    system_information: tuple[bytes, ...]
    whole_band: bool


def scan(samples: ArrayLike, sample_rate: float) -> list[FoundCell]:
    """The FDD cells within 60 kHz of a capture's centre, strongest first."""
    rate = _checks.number("sample_rate", sample_rate, MIN_RATE, MAX_RATE)
    capture = _native.tamed(_checks.complex_array("samples", samples, ("samples",), finite=False))
    if len(capture) < rate * 0.9e-3:
        return []
    at_size = cache(partial(_resampled, capture - capture.mean(), rate))
    narrow = at_size(SIZES[6])
    sightings: dict[int, list[Sighting]] = {}
    step = max(_WINDOW - 1920, len(narrow) // _WINDOWS)
    for first in range(0, max(len(narrow) - _WINDOW // 2, 1), step):
        for seen in search(narrow[first : first + _WINDOW], SIZES[6]):
            sightings.setdefault(seen.cell_id, []).append(replace(seen, start=first + seen.start))

    found = []
    for candidates in sightings.values():
        for seen in sorted(candidates, key=lambda seen: -seen.score)[:_MAX_TRIES]:
            if outline := _outline(narrow, seen):
                cell, report, start, first_frame = outline
                if rate >= cell.subcarriers * SPACING_HZ:
                    blocks = _system_information(
                        at_size(cell.size), cell, report, start, first_frame
                    )
                    report = replace(report, system_information=blocks, whole_band=True)
                found.append(report)
                break
    return sorted(found, key=lambda report: -report.snr_db)


def _resampled(capture: ComplexArray, rate: float, size: int) -> ComplexArray:
    from scipy import signal  # Slow to import.

    ratio = Fraction(size * SPACING_HZ / rate).limit_denominator(4000)
    if ratio == 1:
        return capture
    most = max(ratio.numerator, ratio.denominator)
    taps = signal.firwin(24 * most + 1, 1 / most, window=("kaiser", 6.0)).astype(np.float32)
    return signal.resample_poly(capture, ratio.numerator, ratio.denominator, window=taps)


def _subframes(
    samples: ComplexArray, view: Cell, start: float, frequency_hz: float, drift: float = 0.0
) -> Iterator[tuple[int, Follower, Observation]]:
    """Every whole subframe, numbered from the frame at ``start``: onwards, and then backwards."""
    length = view.subframe_samples
    for direction in (1, -1):
        follower = Follower(view, start, frequency_hz)
        follower.drift, index = drift, min(direction, 0)
        if mib := read_mib(view, follower.settle(samples, 0)):
            follower.use_ports(mib.cell.ports)
        follower.step(index)
        while -0.01 * length < follower.start < len(samples) - 0.99 * length or index == 0:
            yield index, follower, follower.observe(samples, 0)
            follower.step(direction)
            index += direction


def _outline(narrow: ComplexArray, seen: Sighting) -> tuple[Cell, FoundCell, float, int] | None:
    """All that the middle subcarriers tell, and the position and number of one frame."""
    view, start = Cell(seen.cell_id, 6, ports=2), seen.start
    if start + view.subframe_samples > len(narrow):
        start -= SUBFRAMES * view.subframe_samples
    heads: dict[int, Observation] = {}
    starts, frequencies, drifts, snrs = {}, [], {}, []
    for index, follower, observed in _subframes(narrow, view, start, seen.frequency_hz):
        if observed.number == 0:
            heads[index // SUBFRAMES], starts[index // SUBFRAMES] = observed, follower.start
        if follower.present:
            frequencies.append(follower.frequency_hz)
            drifts[abs(index)] = follower.drift
            snrs.append(follower.snr)
        if index == SUBFRAMES and len(snrs) < SUBFRAMES // 2:
            return None
    mibs = {n: mib for n, head in sorted(heads.items()) if (mib := read_mib(view, head))}
    mibs = _agreeing(mibs or _combined(view, heads))
    if not mibs or not snrs:
        return None
    index, mib = next(iter(mibs.items()))
    report = FoundCell(
        cell_id=seen.cell_id,
        n_prb=mib.cell.n_prb,
        ports=mib.cell.ports,
        cfo_hz=float(np.median(frequencies)),
        clock_offset_ppm=-1e6 * drifts[max(drifts)],
        snr_db=10 * math.log10(float(np.median(snrs))),
        frame_start_s=max(min(starts.values()) / RATE, 0.0),
        mibs=tuple((each.frame, f"{each.word:024b}") for each in mibs.values()),
        system_information=(),
        whole_band=False,
    )
    return mib.cell, report, starts[index], mib.frame


def _combined(view: Cell, heads: dict[int, Observation]) -> dict[int, broadcast.Mib]:
    """For a cell too weak for any one frame. Each try could pass by chance, so there are few."""
    for ports in range(min(len(head.channel) for head in heads.values()), 0, -1):
        soft = [broadcast.soft_bits(view, heads[n], ports) for n in sorted(heads)[:12]]
        for first in range(len(soft) - 1):
            mib = broadcast.decode(view.id, ports, soft[first : first + 4])
            if mib and mib.word % 1024 == 0:
                return {min(heads) + first: mib}
    return {}


def _agreeing(mibs: dict[int, broadcast.Mib]) -> dict[int, broadcast.Mib]:
    """A 16-bit CRC passes by chance now and then, but such a block agrees with no other."""
    groups: dict[object, dict[int, broadcast.Mib]] = {}
    for index, mib in mibs.items():
        groups.setdefault((mib.cell, (mib.frame - index) % 1024), {})[index] = mib
    best = max(groups.values(), key=len, default={})
    # Alone, it must have the zeros that cells leave in their spare bits.
    return best if len(best) > 1 else {n: mib for n, mib in best.items() if mib.word % 32 == 0}


def _system_information(
    samples: ComplexArray, cell: Cell, report: FoundCell, start: float, frame: int
) -> tuple[bytes, ...]:
    reader, blocks = Reader(cell, SYSTEM_RNTI), {}
    start, drift = start * cell.size / SIZES[6], -1e-6 * report.clock_offset_ppm
    for index, _, observed in _subframes(samples, cell, start, report.cfo_hz, drift):
        reading = reader.read(observed, (frame + index // SUBFRAMES) % 1024)
        if reading and reading.payload is not None:
            blocks[index] = reading.payload
    return tuple(dict.fromkeys(blocks[index] for index in sorted(blocks)))
