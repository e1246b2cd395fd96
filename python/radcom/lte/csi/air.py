# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's channel a subframe at a time, as a closed loop needs it. Its Table I is fixed."""

import math

import numpy as np

from ... import radar
from ..._checks import ComplexArray
from ...channel import fading
from ..cell import Cell

PROFILE, DOPPLER_HZ = "epa", 10.0
RADAR = radar.preset("paper-lte")
WIDTH_S, PRI_S = RADAR.pulses[0].width_s, RADAR.intervals_s[0]
#: `radar.pulse_samples` has this many samples before the pulse.
_LEAD = 16


class Air:
    """Fading, noise and the radar, with the fading filter's delay taken out.

    ``snr_db`` is on a subcarrier. ``inr_db`` is the radar's power over time, against the noise in
    the occupied band.
    """

    def __init__(
        self, cell: Cell, load: float, snr_db: float, inr_db: float | None, seed: int
    ) -> None:
        self._cell, self._rng = cell, np.random.Generator(np.random.SFC64([seed, 2]))
        self._fader = fading.fader(PROFILE, DOPPLER_HZ, cell.sample_rate, seed)
        self._history = np.zeros(fading.length(PROFILE, cell.sample_rate) - 1, np.complex64)
        self._latest = self._added = self._history
        in_band = 10 ** (-snr_db / 10) / load
        self._deviation = np.float32(math.sqrt(in_band * cell.size / cell.subcarriers / 2))
        power = 0 if inr_db is None else in_band * 10 ** (inr_db / 10) * PRI_S / WIDTH_S
        self._pulse = radar.pulse_samples(RADAR.pulses[0], cell.sample_rate) * power**0.5
        self._first_s = self._rng.random() * PRI_S
        self._phases = np.exp(2j * np.pi * self._rng.random(1024))
        self._has_radar, self._count = inr_db is not None, 0
        #: The starts of the pulses that reach into the latest subframe, in seconds from its start.
        self.pulses: list[float] = []

    def next(self, sent: ComplexArray) -> ComplexArray:
        rate, start_s = self._cell.sample_rate, self._count * 1e-3
        self._fader.advance(len(sent) * bool(self._count))
        self._count += 1
        self._history = self._latest[len(self._latest) - len(self._history) :]
        self._latest = sent
        self._added = self._noise(len(sent))
        self.pulses = []
        first = math.ceil((start_s - 2 * WIDTH_S - self._first_s) / PRI_S)
        time = self._first_s + first * PRI_S - start_s
        if self._has_radar and first >= 0 and time < 1e-3 + WIDTH_S:
            at = round(time * rate) - _LEAD
            part = self._pulse[max(-at, 0) : max(len(sent) - at, 0)]
            self._added[max(at, 0) :][: len(part)] += part * self._phases[first % 1024]
            self.pulses = [time] * (-WIDTH_S < time < 1e-3)
        return self.again(sent)

    def _noise(self, count: int) -> ComplexArray:
        """Box and Muller's method, which in single precision takes half of NumPy's time."""
        sizes, turns = self._rng.random((2, count), np.float32)
        sizes, turns = np.sqrt(-2 * np.log(1 - sizes)) * self._deviation, turns * (2 * np.pi)
        noise = np.empty(count, np.complex64)
        noise.real, noise.imag = sizes * np.cos(turns), sizes * np.sin(turns)
        return noise

    def again(self, sent: ComplexArray) -> ComplexArray:
        """What would have been heard, had this been sent in the latest subframe."""
        padded = np.concatenate([self._history, sent, np.zeros(fading.REACH, np.complex64)])
        return self._fader.preview(padded)[fading.REACH :] + self._added
