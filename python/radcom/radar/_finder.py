# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a known pulse in a stream, at any level and with its carrier off."""

from typing import NamedTuple

import numpy as np

from .._checks import ComplexArray
from ._history import History, Waiting
from ._peaks import vertex

#: How far a fine search reaches from its centre, in cycles a sample.
MAX_OFFSET = 0.03
#: Noise passes the first test at exp(-this) of all positions.
_THRESHOLD = 12
#: How many delays are tried again, each at its own best frequency.
_FINALISTS = 12
#: A match that explains this much of the power is a pulse, and no other starts under it.
_SURELY_A_PULSE = 0.3


class Sighting(NamedTuple):
    start: int
    #: In cycles a sample.
    frequency: float


class PulseFinder:
    """A cheap test runs on every sample, and wakes a search over delay and frequency.

    That search is made about 0 Hz, and again about a rough estimate if that lies further out.

    Args:
        pulse: What to look for.
        lag: The cheap test compares the phase changes over this many samples, which a carrier
            offset only turns.
        window: It takes this many samples at a time: at least two pulses.
    """

    def __init__(self, pulse: ComplexArray, lag: int, window: int) -> None:
        from scipy import fft  # Slow to import.

        self._fft, self._pulse, self._lag, self._window = fft, pulse, lag, window
        length = len(pulse)
        self._turns = fft.fft(self._phase_changes(pulse), fft.next_fast_len(window)).conj()
        reach = int(np.ceil(2 * MAX_OFFSET * length)) + 1
        self._frequencies = np.arange(-reach, reach + 1) / (2 * length)
        self._delays = 3 * length // 2
        bank = pulse * _tones(self._frequencies, length)
        self._bank = fft.fft(bank, fft.next_fast_len(self._delays + length)).conj()
        self._near_turns = fft.fft(self._phase_changes(pulse), self._bank.shape[1]).conj()

    def search(self, stream: History, position: int) -> Waiting[tuple[Sighting | None, int]]:
        """Looks at one window. Returns what may be the pulse, and where to go on if it is not."""
        length = len(self._pulse)
        samples = yield from stream.wait(position, self._window)
        dc = samples.mean()
        spectrum = self._fft.fft(self._phase_changes(samples - dc), len(self._turns))
        match = np.abs(self._fft.ifft(spectrum * self._turns)[: self._window - length])
        woken = match > np.sqrt(_THRESHOLD * length)
        if not woken.any():
            return None, position + len(match)

        # A strong pulse wakes the search as soon as its first part is in view.
        alarm = position + int(woken.argmax())
        first = alarm - length // 4
        samples = (yield from stream.wait(first, self._delays + length)) - dc
        delay, frequency, share = self._best_match(samples)
        if abs(centre := self._rough_frequency(samples)) > 2 / 3 * MAX_OFFSET:
            far = self._best_match(samples * _tones(np.array([-centre]), len(samples))[0])
            if far[2] > share:
                delay, frequency, share = far[0], centre + far[1], far[2]
        start = first + delay
        if start > alarm + length or share * length < _THRESHOLD:
            return None, alarm + length
        onward = max(start, alarm) if share > _SURELY_A_PULSE else alarm
        return Sighting(start, frequency), onward + length

    def _phase_changes(self, samples: ComplexArray) -> ComplexArray:
        scale = 1 / np.maximum(np.abs(samples), np.float32(1e-30))
        phases = samples * scale
        return phases[self._lag :] * phases[: -self._lag].conj()

    def _rough_frequency(self, samples: ComplexArray) -> float:
        """The tone that is left where the cheap test puts the pulse. 0 if there is none."""
        fft, length = self._fft, len(self._pulse)
        spectrum = fft.fft(self._phase_changes(samples), len(self._near_turns))
        delay = np.abs(fft.ifft(spectrum * self._near_turns)[: self._delays]).argmax()
        tones = np.abs(fft.fft(samples[delay:][:length] * self._pulse.conj(), 2 * length))
        if not tones.max() > np.sqrt(_THRESHOLD / len(tones)) * np.linalg.norm(tones.astype(float)):
            return 0.0
        return float(fft.fftfreq(len(tones))[tones.argmax()])

    def _best_match(self, samples: ComplexArray) -> tuple[int, float, float]:
        """The delay, the frequency, and the share of the power that they explain."""
        length = len(self._pulse)
        spectrum = self._fft.fft(samples, self._bank.shape[1])
        grid = np.abs(self._fft.ifft(spectrum * self._bank, overwrite_x=True)[:, : self._delays])
        # A chirp that comes late looks like one that is off in frequency, so the peak is a ridge.
        # Only the pulse's edges and its data make the ridge fall, and by less than the grid's
        # ripple. Each likely delay is therefore judged at its own exact frequency.
        delays = np.argpartition(grid[1:-1].max(axis=0), -_FINALISTS)[-_FINALISTS:]
        rows = grid[1:-1, delays].argmax(axis=0) + 1
        between = vertex(*(grid[rows + side, delays] for side in (-1, 0, 1)))
        frequencies = self._frequencies[rows] + between / (2 * length)
        pieces = samples[delays[:, None] + np.arange(length)]
        matches = np.abs((pieces * (self._pulse * _tones(frequencies, length)).conj()).sum(axis=1))
        best = matches.argmax()
        scale = float(np.linalg.norm(pieces[best])) * float(np.linalg.norm(self._pulse))
        share = (float(matches[best]) / scale) ** 2 if scale else 0.0
        return int(delays[best]), float(frequencies[best]), share


def _tones(frequencies: np.ndarray, length: int) -> ComplexArray:
    phase = np.outer(2 * np.pi * frequencies, np.arange(length)).astype(np.float32)
    return np.cos(phase) + np.complex64(1j) * np.sin(phase)
