# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps to a cell's timing and frequency, subframe by subframe."""

import cmath
import math

import numpy as np

from .._checks import ComplexArray
from .._native import lte as _native
from .cell import PILOT_SYMBOLS, SPACING_HZ, SUBFRAMES, SYMBOLS, Cell
from .estimator import SPREADS_S, Estimate, Estimator
from .observation import Observation

#: For each delay spread, how far before the mean delay a window starts. Long channels end late.
_ADVANCES_S = (2.1e-6, 2.1e-6, 1.8e-6, 1.2e-6, 0.8e-6)
_MAX_DRIFT = 300e-6
#: Below this log-likelihood ratio the pilots are taken to be absent.
_MIN_EVIDENCE = 3.0
_DC_SUBFRAMES, _DC_LIMIT = 100, 8


class Follower:
    """Kalman filters on the pilots' phases. ``view`` may be narrower than the cell itself.

    Attributes:
        start: The position of the next subframe, by the channel's mean delay.
        number: That subframe's number in its frame.
        drift: By how much of a sample each of the cell's samples is too long.
        present: Whether the last subframe had the cell's pilots.
        snr: The power of its stronger port's pilots, over the noise.
    """

    def __init__(self, view: Cell, start: float, frequency_hz: float, dc: complex = 0) -> None:
        self.view, self.start, self.frequency_hz = view, start, frequency_hz
        self.number, self.drift, self.present, self.snr = 0, 0.0, False, 0.0
        self._modem = _native.Modem(view.size, view.subcarriers)
        self._estimators = [Estimator(view, port) for port in range(view.ports)]
        self._dc, self._dc_count = dc, SUBFRAMES
        self._dc_wander = 0.0
        self._spread = 1
        self._doubt()

    def settle(self, samples: ComplexArray, base: int) -> Observation:
        """Refines a rough start on this one subframe, and then observes it."""
        for _ in range(2):
            self.observe(samples, base)
            self._doubt()
            for estimator in self._estimators:
                estimator.forget()
        return self.observe(samples, base)

    def use_ports(self, ports: int) -> None:
        del self._estimators[ports:]

    def observe(self, samples: ComplexArray, base: int) -> Observation:
        """``samples`` begin at the position ``base``."""
        view, start = self.view, self.start - base
        span = samples[max(round(start), 0) : max(round(start) + view.subframe_samples, 0)]
        self._follow_dc(_native.total(span) / max(len(span), 1))
        grid = self.demodulate(samples, base)
        found = [estimator.estimate(grid, self.number) for estimator in self._estimators]

        first, last = found[0], found[-1]
        levels = [(first.floor + last.floor) / 2] * SYMBOLS
        for symbol, one, other in zip(PILOT_SYMBOLS, first.noise, last.noise, strict=True):
            levels[symbol] = (one + other) / 2
        noise, self._spread = np.array(levels, np.float32), first.spread
        # Where a cell has no second port, the least leakage would pass for its pilots.
        least = 0.03 * max(first.power, last.power)
        present = [e for e in found if e.evidence > _MIN_EVIDENCE and e.power >= least]
        self.snr = max(first.snr, last.snr)
        self.present = bool(present)
        for estimate in present:
            self._track(estimate)
        channel = first.channel[None] if first is last else np.array([first.channel, last.channel])
        return Observation(self.number, grid, channel, noise)

    def demodulate(self, samples: ComplexArray, base: int) -> ComplexArray:
        rate = self.view.sample_rate
        advance, frequency = round(_ADVANCES_S[self._spread] * rate), self.frequency_hz / rate
        start = self.start - base
        return self._modem.demodulate(samples, start, self.drift, frequency, self._dc, advance)

    def step(self, subframes: int = 1) -> None:
        length = subframes * self.view.subframe_samples
        self.start += length * (1 + self.drift)
        self.number = (self.number + subframes) % SUBFRAMES
        self._start_var += length * (2 * self._shared_var + length * self._drift_var)
        self._start_var += (10e-9 * self.view.sample_rate) ** 2
        self._shared_var += length * self._drift_var
        self._drift_var += 0.02e-6**2
        self._frequency_var += 2.0**2

    def _follow_dc(self, mean: complex) -> None:
        """No subframe counts for much more than is usual, or one spike would linger for seconds."""
        error = mean - self._dc
        size = min(abs(error), _DC_LIMIT * self._dc_wander or math.inf)
        self._dc_wander += (size - self._dc_wander) / (8 if self._dc_wander else 1)
        self._dc_count = min(self._dc_count + 1, _DC_SUBFRAMES)
        self._dc += cmath.rect(size, cmath.phase(error)) / self._dc_count

    def _doubt(self) -> None:
        self._start_var, self._shared_var = (1e-6 * self.view.sample_rate) ** 2, 0.0
        self._drift_var, self._frequency_var = 50e-6**2, 400.0**2

    def _track(self, estimate: Estimate) -> None:
        view, snr, count = self.view, estimate.snr, 2 * self.view.n_prb
        product_var = (1 + 2 * snr) / (2 * snr**2)
        fading_var = (math.pi * 1e-3 * estimate.doppler_hz) ** 2 / 8

        # Half a subframe on, the phase gives the frequency, and its slope the clock's drift.
        low, high = estimate.later_low, estimate.later_high
        scale = 1 / (math.pi * 1e-3)
        variance = (product_var / (2 * count) + fading_var / 4) * scale**2
        gain = self._frequency_var / (self._frequency_var + variance)
        self.frequency_hz += gain * scale * cmath.phase(low + high)
        self._frequency_var *= 1 - gain

        scale = -1 / (2 * math.pi * 3.75 * view.subcarriers)
        variance = (2 * product_var / count + fading_var * (estimate.spread > 0)) * scale**2
        self._correct(scale * cmath.phase(high * low.conjugate()), variance, of_drift=True)

        scale = -view.size / (12 * math.pi)
        wander = (0.3 * SPREADS_S[estimate.spread] * view.size * SPACING_HZ) ** 2
        variance = product_var / (4 * count) * scale**2 + wander
        self._correct(scale * cmath.phase(estimate.above), variance, of_drift=False)

    def _correct(self, error: float, variance: float, *, of_drift: bool) -> None:
        start_var, shared_var, drift_var = self._start_var, self._shared_var, self._drift_var
        to_start, to_drift = (shared_var, drift_var) if of_drift else (start_var, shared_var)
        total = (drift_var if of_drift else start_var) + variance
        # An error that no noise explains is a jump, which says nothing of the drift.
        if not of_drift and error**2 > 25 * total:
            self.start += error / 2
            return
        self.start += to_start / total * error
        self.drift = min(max(self.drift + to_drift / total * error, -_MAX_DRIFT), _MAX_DRIFT)
        self._start_var -= to_start**2 / total
        self._shared_var -= to_start * to_drift / total
        self._drift_var -= to_drift**2 / total
