# SPDX-License-Identifier: GPL-3.0-or-later
"""One port's channel and noise, from its pilots.

It is a Wiener filter across frequency and then across time. Neither the delay spread nor the
Doppler is known, so both are learnt from the subframes so far.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.special import j0

from .._checks import ComplexArray
from .cell import PILOT_SYMBOLS, SPACING_HZ, SYMBOLS, Cell, pilot_places, pilot_shift, pilots
from .observation import Floats

#: The models: paths lie within one of these of their mean delay, at one of these SNRs.
SPREADS_S = (0.05e-6, 0.35e-6, 1e-6, 2.3e-6, 5e-6)
_SNRS = 10 ** (np.arange(-15, 58, 3) / 10)
#: The time filter averages noise away too, so the frequency filter may let more of it through.
_TIME_GAIN = 3
_PHASE_LAGS = 2 * np.pi * 1e-3 / SYMBOLS * np.subtract.outer(np.arange(SYMBOLS), PILOT_SYMBOLS)
_ROWS = list(PILOT_SYMBOLS)


@dataclass(frozen=True, eq=False)
class Estimate:
    #: The received pilots over the sent ones: (4, pilots).
    raw: ComplexArray
    #: (symbols, subcarriers).
    channel: ComplexArray
    #: That of each pilot symbol, and that of those which nothing has hit.
    noise: np.ndarray
    floor: float
    power: float
    #: The log-likelihood ratio for there being any pilots.
    evidence: float


class _Models:
    """The eigenvectors of each spread's covariance, side by side, and what follows from them."""

    def __init__(self, n_prb: int) -> None:
        index = np.arange(12 * n_prb)
        self._hz = SPACING_HZ * (index + (index >= 6 * n_prb))
        self.values, self._vectors = [], []
        for spread in SPREADS_S:
            values, vectors = np.linalg.eigh(self._covariance(spread, 0)[:, ::6])
            kept = values > 1e-7 * values[-1]
            self.values.append(values[kept])
            self._vectors.append(vectors[:, kept])
        self.projection = np.hstack(self._vectors).astype(np.complex64)
        ends = np.cumsum([len(values) for values in self.values])
        self.parts = [slice(end - len(v), end) for end, v in zip(ends, self.values, strict=True)]
        self.explained = np.zeros((ends[-1], len(SPREADS_S), len(_SNRS)))
        for n, (part, values) in enumerate(zip(self.parts, self.values, strict=True)):
            self.explained[part, n] = 1 - 1 / (1 + np.outer(values, _SNRS))
        self.complexity = -np.log1p(-self.explained).sum(axis=0)
        self.explained = self.explained.reshape(ends[-1], -1)
        self._bases: dict[tuple[int, int], ComplexArray] = {}

    def basis(self, spread: int, shift: int) -> ComplexArray:
        """What each eigenvector of the pilots at ``shift`` is on all subcarriers."""
        if (spread, shift) not in self._bases:
            weights = (self._vectors[spread] / self.values[spread]).T
            basis = weights @ self._covariance(SPREADS_S[spread], shift)
            self._bases[spread, shift] = basis.astype(np.complex64)
        return self._bases[spread, shift]

    def _covariance(self, spread_s: float, shift: int) -> np.ndarray:
        return np.sinc(2 * spread_s * np.subtract.outer(self._hz[shift::6], self._hz))


_models = lru_cache(6)(_Models)


class Estimator:
    def __init__(self, cell: Cell, port: int) -> None:
        self._cell, self._models = cell, _models(cell.n_prb)
        self._places = pilot_places(cell.id, cell.n_prb, port)
        self._shifts = [pilot_shift(cell.id, port, row) for row in (0, 1)]
        self.forget()

    def forget(self) -> None:
        self._scores = np.zeros(len(SPREADS_S))
        self._change, self._count = 0.0, 0
        self.spread, self.doppler_hz = 1, 10.0

    def estimate(self, grid: ComplexArray, number: int) -> Estimate:
        """The mean delay must have been taken out of ``grid``."""
        cell, models = self._cell, self._models
        raw = grid.take(self._places) * pilots(cell.id, cell.n_prb, number).conj()
        count = raw.shape[1]
        along = raw @ models.projection
        total = np.square(raw.view(np.float32), dtype=float).sum(axis=1) + 1e-30

        # Each symbol is fitted with a noise level of its own, since a radar may have hit it.
        unexplained = 1 - np.abs(along).astype(float) ** 2 @ models.explained / total[:, None]
        unexplained = np.maximum(unexplained, 1e-6).reshape(4, len(SPREADS_S), -1)
        fits = -count * np.log(unexplained) - models.complexity
        self._scores = 0.9 * self._scores + fits.max(axis=2).sum(axis=0)
        self.spread = spread = int(self._scores.argmax())
        fits, unexplained = fits[:, spread], unexplained[:, spread] * (total[:, None] / count)
        noise = unexplained[range(4), fits.argmax(axis=1)]
        clean = noise < sum(sorted(noise.tolist())[:2]) / 2 * (1 + 10 / math.sqrt(count))
        share = clean / np.count_nonzero(clean)
        level = int((share @ fits).argmax())
        floor = float(share @ unexplained[:, level])
        noise[clean] = floor
        power = max(float(share @ total) / count - floor, floor * _SNRS[0])

        values = models.values[spread]
        weights = values / (values + floor / power / _TIME_GAIN)
        smooth = along[:, models.parts[spread]] * weights.astype(np.float32)
        errors = noise * (float(weights @ weights) / count / power)
        self._learn_doppler(smooth, errors, count * power)
        rows = np.empty((4, cell.subcarriers), np.complex64)
        for parity, shift in enumerate(self._shifts):
            rows[parity::2] = smooth[parity::2] @ models.basis(spread, shift)
        channel = (self._across_time(errors) @ rows.view(np.float32)).view(np.complex64)
        return Estimate(raw, channel, noise, floor, power, float(fits[clean, level].sum()))

    def _learn_doppler(self, smooth: ComplexArray, errors: np.ndarray, energy: float) -> None:
        """Half a subframe apart, the channel differs by 1 - J0(x), which is about x²/4."""
        first = int(errors[1] + errors[3] < errors[0] + errors[2])
        moved = smooth[:2] - smooth[2:] if errors.max() == errors.min() else None
        moved = smooth[first] - smooth[first + 2] if moved is None else moved * 0.5**0.5
        change = np.vdot(moved, moved).real / energy - errors[first] - errors[first + 2]
        self._count += 1
        self._change += (min(max(change / 2, -1), 1) - self._change) / min(self._count, 8)
        self.doppler_hz = max(2 * math.sqrt(max(self._change, 0)) / (math.pi * 1e-3), 10)

    def _across_time(self, errors: np.ndarray) -> Floats:
        covariance = j0(self.doppler_hz * _PHASE_LAGS)
        among = covariance[_ROWS] + np.diag(errors + 1e-7)
        # `np.linalg.solve` would wake OpenBLAS's threads, which costs more than the subframe.
        return dposv(among, covariance.T)[1].T.astype(np.float32)
