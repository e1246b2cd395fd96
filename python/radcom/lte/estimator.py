# SPDX-License-Identifier: GPL-3.0-or-later
"""One port's channel and noise, from its pilots. lib/lte/channel_estimator.h has the method."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._checks import ComplexArray
from .._native import lte as _native
from .cell import SPACING_HZ, Cell, pilot_places, pilot_shift, pilots

#: The models: paths lie within one of these of their mean delay.
SPREADS_S = (0.05e-6, 0.35e-6, 1e-6, 2.3e-6, 5e-6)


class Estimate(NamedTuple):
    #: (symbols, subcarriers).
    channel: ComplexArray
    #: That of each pilot symbol, and that of those which nothing has hit.
    noise: list[float]
    floor: float
    power: float
    #: The log-likelihood ratio for there being any pilots.
    evidence: float
    #: Products of pilots: half a subframe apart in each half of the band, and side by side.
    later_low: complex
    later_high: complex
    above: complex
    #: An index into `SPREADS_S`.
    spread: int
    doppler_hz: float

    @property
    def snr(self) -> float:
        """No more than the evidence bears out: few pilots cannot tell a long channel from noise."""
        most = math.expm1(min(max(self.evidence, 0.1) * 3 / self.channel.shape[1], 30))
        return min(self.power / self.floor, most)


class Estimator:
    def __init__(self, cell: Cell, port: int) -> None:
        self._cell, self._places = cell, pilot_places(cell.id, cell.n_prb, port)
        shifts = tuple(pilot_shift(cell.id, port, row) for row in (0, 1))
        self._native = _native.Estimator(_models(cell.n_prb, shifts), 2 * cell.n_prb)
        self.forget = self._native.forget

    def estimate(self, grid: ComplexArray, number: int) -> Estimate:
        """The mean delay must have been taken out of ``grid``."""
        sent = pilots(self._cell.id, self._cell.n_prb, number)
        return Estimate(*self._native.estimate(grid.take(self._places) * sent.conj()))


@lru_cache(12)
def _models(n_prb: int, shifts: tuple[int, ...]) -> list[tuple[Any, ...]]:
    index = np.arange(12 * n_prb)
    hz = SPACING_HZ * (index + (index >= 6 * n_prb))
    models = []
    for spread in SPREADS_S:
        to_all = [np.sinc(2 * spread * np.subtract.outer(hz[shift::6], hz)) for shift in shifts]
        values, vectors = np.linalg.eigh(to_all[0][:, shifts[0] :: 6])
        kept = values > 1e-7 * values[-1]
        values, vectors = values[kept], vectors[:, kept]
        models.append((values, vectors, *((vectors / values).T @ rows for rows in to_all)))
    return models
