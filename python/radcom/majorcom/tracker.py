# SPDX-License-Identifier: GPL-3.0-or-later
"""One frame's timing, frequency, phase and channel: from its pilots, and then from its data."""

from functools import lru_cache

import numpy as np

from .._checks import ComplexArray
from .._native import majorcom as _native
from ..radar._history import Histories, Waiting
from ..radar._peaks import vertex
from .config import Config
from .finder import Sighting
from .pilots import SYNC_PILOTS, carrier_sets, pilots
from .ranking import Integers
from .recovery import Complexes, energy, pick

#: The delays that are tried about the edges' estimate, in samples.
_DELAYS = np.arange(-3, 3.1, 0.5)
#: The clock's drift is damped as if this many samples had already shown none.
_CLOCK_PRIOR = 10_000


def estimate_channel(heard: Complexes, words: Integers, noise: float) -> ComplexArray:
    """(carriers, receivers, antennas), from the amplitudes of pulses whose words are known.

    One matrix is fitted to all carriers. Each then departs from it as far as the misfit that
    noise does not explain warrants, by a linear MMSE estimate.
    """
    antennas = words.shape[1]
    gram, match, total, used = _native.sum_for_channel(heard, words)
    common = _solve(gram.sum(axis=0) + 1e-6 * np.eye(antennas), match.sum(axis=0))
    misfit = (total - (common.conj() * match.sum(axis=0)).real.sum()) / heard.shape[2]
    spread = (misfit - noise * (used - antennas)) / words.size
    if spread > 0:
        damping = max(noise / spread, 1e-3) * np.eye(antennas)
        common = common + _solve(gram + damping, match - np.einsum("mlj,jc->mlc", gram, common))
    return np.broadcast_to(common, match.shape).transpose(0, 2, 1).astype(np.complex64, "C")


class Tracker:
    """Turns a frame's pulses into each carrier's amplitudes, on time and in phase.

    Attributes:
        start: Where pulse 0 starts, in samples.
        frequency: The carrier offset, in cycles a sample.
        noise: The variance of an amplitude.
        channel: As from `estimate_channel`.
    """

    def __init__(
        self, config: Config, streams: Histories, meter: _native.CarrierMeter, sighting: Sighting
    ) -> None:
        from scipy import fft  # Slow to import.

        self._fft, self._config, self._streams = fft, config, streams
        self._meter = meter
        self._length, self._offsets = config.pulse_samples, config._offsets
        self.pilots = pilots(config.carriers, config.mapper.split)
        self._sets = carrier_sets(self.pilots, config.mapper.split)
        self.start, self.frequency = float(sighting.start), sighting.frequency
        # Timing and phase are held at one pulse, the anchor, and run on from there.
        self._anchor = self._first_anchor = (len(self.pilots) - 1) / 2
        self._late = self._drift = self._phase = 0.0
        self._updates = 0

    def position(self, pulses: np.ndarray | int) -> np.ndarray:
        index = np.asarray(pulses)
        late = self._late + self._drift * (index - self._anchor)
        return self.start + index * self._config.period_samples + late

    def lock(self) -> Waiting[Complexes]:
        """Returns the pilots' amplitudes."""
        yield from self._find_edges()
        self._find_phases((yield from self.read(0, len(self.pilots))))
        heard = yield from self.read(0, len(self.pilots))
        self.channel = estimate_channel(heard, self.pilots, self.noise)
        return heard

    def read(self, first: int, count: int) -> Waiting[Complexes]:
        """(pulses, carriers, receivers)."""
        exact = self.position(np.arange(first, first + count))
        begin = int(np.rint(exact[0]))
        starts = exact - begin
        whole = np.rint(starts)
        rows = yield from self._streams.wait(begin, int(whole[-1]) + self._length)
        turns = self._phase + self.frequency * (whole + (begin - self.start - self._middle))
        return self._meter.measure(rows, self._dc, starts, turns, self.frequency)

    def follow(self, first: int, heard: Complexes, words: Integers) -> tuple[Complexes, float]:
        """Learns from decoded pulses. Returns them corrected, and their gain, which is near 1."""
        carriers, match, expected, _ = _native.compare(heard, words, self.channel)
        total = match.sum()
        if not abs(total):
            return heard, 0.0
        phase = np.angle(total) / (2 * np.pi)
        # A delay turns the carriers in proportion to their frequency.
        turned, offsets = match * total.conj() / abs(total), self._offsets[carriers]
        weights = np.abs(turned.real)
        centre = (weights * offsets).sum() / weights.sum()
        lever = (weights * (offsets - centre) ** 2).sum() + 1e-3 * weights.sum()
        late = float(-(turned.imag * (offsets - centre)).sum() / (2 * np.pi * lever))
        phase += late * centre

        anchor, period = first + (len(words) - 1) / 2, self._config.period_samples
        self._updates += 1
        gain = max(1 / self._updates, 0.3)
        since = (anchor - self._anchor) * period
        self._late += self._drift * (anchor - self._anchor) + late
        self._drift = self._late / (anchor - self._first_anchor + _CLOCK_PRIOR / period)
        self._phase += self.frequency * since + phase
        self.frequency += gain * phase / since
        self._anchor = anchor
        corrected = heard * _turn(late * self._offsets - phase)[:, None]
        return corrected, abs(total) / max(expected.sum(), 1e-300)

    @property
    def _middle(self) -> float:
        return self._anchor * self._config.period_samples

    def _find_edges(self) -> Waiting[None]:
        """Sets start and frequency by the pilots' energy, and DC and noise by the gaps."""
        length, period, reach = self._length, self._config.period_samples, self._length // 2
        first = int(self.start) - reach
        samples = np.array((yield from self._streams.wait(first, SYNC_PILOTS * period + 2 * reach)))
        places = period * np.arange(SYNC_PILOTS)[:, None] + np.arange(2 * length)
        wide = samples.take(places, axis=1) - samples.mean(axis=1)[:, None, None]
        tones = _turn(-np.outer(self._offsets + self.frequency, np.arange(2 * length)))
        sums = np.zeros((*wide.shape[:2], self._sets.shape[1], 2 * length + 1), np.complex64)
        np.cumsum(wide[:, :, None] * tones[self._sets[:SYNC_PILOTS]], axis=3, out=sums[..., 1:])
        parts = (sums[..., length:] - sums[..., :-length]).reshape(-1, length + 1).view(np.float32)
        delay = int(np.einsum("nd,nd->d", parts, parts).reshape(-1, 2).sum(axis=1).argmax())
        # Half a pulse later, each tone has turned by its offset.
        early, middle, end = (sums[..., delay + k * reach].astype(complex) for k in range(3))
        turn = ((end - middle) * (middle - early).conj()).sum()
        self.frequency += float(np.angle(turn)) / (2 * np.pi * reach)
        self.start = float(first + delay)

        rows = samples[:, delay:][:, : SYNC_PILOTS * period].reshape(len(samples), -1, period)
        margin = (period - length) // 4
        gaps = rows[:, :, length + margin : period - margin]
        self._dc = gaps.mean(axis=(1, 2))
        self.noise = float(energy(gaps - self._dc[:, None, None]).mean()) / gaps.shape[2] / length

    def _find_phases(self, heard: Complexes) -> None:
        """Finds the turn from pulse to pulse, and the delay, that best fit one channel matrix."""
        basis = _pilot_basis(self._config.carriers, self._config.mapper.split)
        delayed = _turn(_DELAYS[:, None, None] * self._offsets[self._sets])
        parts = basis[..., None] * pick(heard, self._sets)[:, :, None]
        terms = np.einsum("dpk,pkx->dpx", delayed, parts.reshape(*self._sets.shape, -1))
        size = self._fft.next_fast_len(4 * len(heard))
        fit = energy(self._fft.fft(terms, size, axis=1))
        row, column = np.unravel_index(fit[1:-1].argmax(), fit[1:-1].shape)
        self.start += _DELAYS[row + 1] + 0.5 * float(vertex(*fit[row : row + 3, column]))
        turn = (column + float(vertex(*fit[row + 1, (column + np.arange(-1, 2)) % size]))) / size
        self.frequency += ((turn + 0.5) % 1 - 0.5) / self._config.period_samples


@lru_cache(16)
def _pilot_basis(carriers: int, split: tuple[int, ...]) -> np.ndarray:
    """Orthonormal, for what one receive antenna can hear of the pilots: (pulses, active, rank)."""
    words = pilots(carriers, split)
    member = words[:, None] == carrier_sets(words, split)[..., None]
    basis, values, _ = np.linalg.svd(member.reshape(-1, member.shape[2]).astype(float), False)
    return basis[:, values > 1e-9].reshape(*member.shape[:2], -1).astype(np.float32)


def _solve(gram: np.ndarray, right: Complexes) -> Complexes:
    """For positive definite matrices. LAPACK would leave its threads spinning after each frame."""
    size = gram.shape[-1]
    rows = np.concatenate([gram, right], axis=-1)
    for pivot in range(size):
        row = rows[..., pivot, :] / rows[..., pivot, pivot, None]
        rows -= rows[..., pivot, None] * row[..., None, :]
        rows[..., pivot, :] = row
    return rows[..., size:]


def _turn(turns: np.ndarray) -> ComplexArray:
    angles = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    return np.cos(angles) + np.complex64(1j) * np.sin(angles)
