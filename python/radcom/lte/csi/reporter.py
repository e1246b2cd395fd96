# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's side of the loop: the paper's Fig. 2, and its reports."""

import statistics
from typing import NamedTuple

import numpy as np

from ... import _checks
from ..._checks import ComplexArray
from .. import control, shared
from ..cell import PILOT_SYMBOLS, SYMBOLS, Cell, Places
from ..observation import Floats, Observation
from ..reader import Reader, Reading
from .messages import INTERVAL, PERIOD, Acknowledgement, CsiReport
from .quality import CqiTable
from .radar_tracker import RadarTracker
from .sinr import nearest_error

_SUMMARIES = {"minimum": min, "median": statistics.median_low, "maximum": max}
FEEDBACK = ("dual", *_SUMMARIES)
#: Section IV-B: pilots count as hit when their SINR falls by this factor, which is 1 dB.
_CONTAMINATION = 10**0.1
_PILOTS = list(PILOT_SYMBOLS)


class Measurement(NamedTuple):
    """One subframe. SINRs are (symbols, resource blocks), from the first symbol of data on."""

    reading: Reading | None
    pilot: Floats
    hybrid: Floats
    radar_expected: bool
    pilots_hit: bool
    #: The symbols that Algorithm 1 named.
    hit: list[int]
    messages: list[Acknowledgement | CsiReport]


class Reporter:
    """Decodes each subframe, measures it, and says what to feed back."""

    def __init__(
        self, feedback: str, delay: int, weighted: bool, table: CqiTable | None, sample_rate: float
    ) -> None:
        self._feedback = _checks.choice("feedback", feedback, FEEDBACK)
        self._delay = _checks.integer("delay", delay, 1, 1000)
        self._table = _checks.instance("table", table or CqiTable.load(), CqiTable)
        self._weighted, self._rate = weighted, sample_rate
        self.tracker = RadarTracker(sample_rate)
        self._window: tuple[list[int], list[int]] = ([], [])
        self._clear_sinr, self._first = 0.0, 1
        #: The last CQI of each state: without the radar, and with it.
        self.cqis = [0, 0]

    def add(
        self, reader: Reader, seen: Observation, index: int, samples: ComplexArray, start: int
    ) -> Measurement:
        """``index`` is the subframe's number modulo `PERIOD`, and ``start`` that of its samples."""
        expected, start_s = 0, start / self._rate
        if self._feedback == "dual" or self._weighted:
            self.tracker.update(samples, start)
            expected = len(self.tracker.pulses(start_s, start_s + 1e-3))
        gains = np.abs(seen.channel[0, :, 6::12]) ** 2
        # The paper's receiver has one noise level for all of its pilots.
        pilot = gains / np.float32(seen.noise[_PILOTS].mean())
        level = float(pilot.mean())
        # A fade lowers the SINR too, but leaves all pilots with the same noise.
        uneven = bool(seen.noise.max() > seen.noise.min())
        pilots_hit = expected > 0 and uneven and self._clear_sinr >= _CONTAMINATION * level
        self._clear_sinr = self._clear_sinr if expected else level

        hybrid, hit = pilot.copy(), []

        def weigh(places: Places, symbols: ComplexArray, sinr: Floats, order: int) -> Floats:
            count = expected - pilots_hit
            if count:
                errors = _filled(seen, places, nearest_error(symbols, 2**order))
                hit.extend(_worst_symbols(errors, gains, count))
                worst = errors[hit].max(axis=2)
                hybrid[hit] = np.where(worst > 0, 1 / (worst + 1e-12), pilot[hit])
            if not (count and self._weighted):
                return sinr
            limits = np.full(pilot.shape, np.inf, np.float32)
            limits[hit] = hybrid[hit]
            return np.minimum(sinr, limits.take(places // 12))

        reading = reader.read(seen, weigh=weigh)
        if reading:
            self._first = control.symbols(reader.cell, reading.cfi)
            if expected and reading.payload is not None and self._feedback == "dual":
                hybrid = true_sinr(seen, reading.places, _sent(reader.cell, seen, reading), hybrid)
        pilot, hybrid = pilot[self._first :], hybrid[self._first :]

        dual = self._feedback == "dual"
        self._window[dual and expected > 0].append(self._table.cqi(hybrid if dual else pilot))
        messages: list[Acknowledgement | CsiReport] = [
            Acknowledgement(index, bool(reading and reading.decoded))
        ]
        if index % INTERVAL == INTERVAL - 1:
            messages.append(self._report(index, start_s))
        return Measurement(reading, pilot, hybrid, bool(expected), pilots_hit, hit, messages)

    def _report(self, index: int, start_s: float) -> CsiReport:
        (clear, hit), self._window = self._window, ([], [])
        first = (index + self._delay) % PERIOD
        if self._feedback != "dual":
            self.cqis = [_SUMMARIES[self._feedback](clear)] * 2  # type: ignore[operator]
            return CsiReport(first, self.cqis[0])
        # A pulse in a prefix does no harm, so the best of the few hit subframes says little.
        self.cqis[1] = min(hit, default=self.cqis[1])
        self.cqis[0] = statistics.median_low(clear or hit)
        starts = start_s + 1e-3 * (self._delay + np.arange(INTERVAL))
        indicator = tuple(bool(self.tracker.pulses(time, time + 1e-3)) for time in starts)
        return CsiReport(first, self.cqis[0], 0, self.cqis[1], 0, indicator)


def true_sinr(seen: Observation, places: Places, sent: ComplexArray, elsewhere: Floats) -> Floats:
    """(21) over each resource block, from the symbols that were sent at ``places``."""
    errors = _filled(seen, places, np.abs(seen.equalise(places)[0] - sent) ** 2).sum(axis=2)
    counts = np.bincount(places // 12, minlength=errors.size).reshape(errors.shape)
    # The reciprocal of a mean of n squares is too high by n / (n - 1).
    return np.where(counts > 1, (counts - 1) / (errors + 1e-12), elsewhere).astype(np.float32)


def _filled(seen: Observation, places: Places, values: np.ndarray) -> Floats:
    """(symbols, resource blocks, 12), with zeros where there are no data."""
    grid = np.zeros(seen.grid.size, np.float32)
    grid[places] = values
    return grid.reshape(SYMBOLS, -1, 12)


def _worst_symbols(errors: Floats, gains: Floats, count: int) -> list[int]:
    """Algorithm 1, on a grid with holes in it."""
    used = np.count_nonzero(errors, axis=(1, 2))
    misfit = (errors.sum(axis=2) * gains).sum(axis=1) / np.maximum(used, 1)
    misfit[_PILOTS] = 0
    return [int(n) for n in np.argsort(-misfit)[:count] if misfit[n] > 0]


def _sent(cell: Cell, seen: Observation, reading: Reading) -> ComplexArray:
    assert reading.payload is not None
    grant, count = reading.grant, len(reading.places)
    word = shared.Codeword(cell, seen.number, grant.rnti, reading.order, count, grant.version)
    return word.modulate(reading.payload)
