# SPDX-License-Identifier: GPL-3.0-or-later
"""What a radar hears: targets, clutter, its own transmitter, and noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from .._native import radar as _native
from .._streams import pieces
from ._history import History

SPEED_OF_LIGHT = 299_792_458.0
#: In samples: the longest delay, and how long a moving target keeps one.
_MAX_DELAY, _STEP = 1 << 20, 4096
_MAX_TARGETS = 10_000


@dataclass(frozen=True)
class Target:
    """A point that moves straight towards the radar, or away from it.

    Attributes:
        range_m: At the time 0. It need not fall on a sample.
        speed_mps: Positive towards the radar, which raises the echo's frequency.
        snr_db: The echo's power in each sample over the noise, when the amplitude sent is 1.
    """

    range_m: float
    speed_mps: float = 0.0
    snr_db: float = 0.0

    def __post_init__(self) -> None:
        _checks.number("range_m", self.range_m, 0)
        _checks.number("speed_mps", self.speed_mps, -1e5, 1e5)
        _checks.number("snr_db", self.snr_db, -200, 200)

    def range_at(self, time_s: float) -> float:
        """A target that reaches the radar flies on past it."""
        return abs(self.range_m - self.speed_mps * time_s)


@dataclass(frozen=True)
class Scene:
    """Powers are in dB over noise of unit variance, when the amplitude sent is 1.

    Attributes:
        targets: Each a `Target`, or its three numbers.
        carrier_hz: Turns speeds into Doppler shifts.
        clutter_db: The total power of still scatterers, one on each sample of range, with Rayleigh
            amplitudes. None for no clutter.
        clutter_range_m: How far they reach.
        leakage_db: What comes straight from the transmitter. None for none.
        noise: Whether to add the noise.
        seed: For the clutter and the noise.
    """

    targets: Sequence[Target | Sequence[float]] = ()
    carrier_hz: float = 2.4e9
    clutter_db: float | None = None
    clutter_range_m: float = 10e3
    leakage_db: float | None = None
    noise: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        try:
            given = _checks.listed("targets", self.targets, _MAX_TARGETS)
            targets = tuple(t if isinstance(t, Target) else Target(*t) for t in given)
        except TypeError:
            raise ValueError(
                "targets must be a list of Targets, or of (range_m, speed_mps, snr_db), "
                f"not {self.targets!r:.60}"
            ) from None
        _checks.settle(self, targets=targets, seed=_checks.seed(self.seed))
        _checks.positive("carrier_hz", self.carrier_hz)
        _checks.number("clutter_range_m", self.clutter_range_m, 0)
        for name in ("clutter_db", "leakage_db"):
            if getattr(self, name) is not None:
                _checks.number(name, getattr(self, name), -200, 200)


def echoes(samples: ArrayLike, scene: Scene, sample_rate: float) -> ComplexArray:
    """What comes back while ``samples`` are sent. They may be pulses with gaps, or continuous."""
    simulator = Simulator(scene, sample_rate)
    sent = _checks.complex_array("samples", samples, ("samples",))
    heard = [simulator.push(*piece) for piece in pieces(sent)]
    return np.concatenate(heard) if heard else sent


class Simulator:
    """`echoes` for a stream. It answers for each sample once 16 more have come, or none will."""

    def __init__(self, scene: Scene, sample_rate: float) -> None:
        self._rate = _checks.positive("sample_rate", sample_rate)
        self._stream, self._position = History(), 0
        self.set_scene(scene)
        self._rng = np.random.default_rng([scene.seed, 0])

    def set_scene(self, scene: Scene) -> None:
        _checks.instance("scene", scene, Scene)
        furthest_m = _MAX_DELAY * SPEED_OF_LIGHT / (2 * self._rate)
        targets = [target for target in scene.targets if isinstance(target, Target)]
        for target in targets:
            _checks.number("range_m", target.range_m, 0, furthest_m)
        taps = np.zeros(1, np.complex64)
        if scene.clutter_db is not None:
            reach = self._delay(
                _checks.number("clutter_range_m", scene.clutter_range_m, 0, furthest_m)
            )
            taps = _gaussian(np.random.default_rng([scene.seed, 1]), int(reach) + 1)
            taps *= 10 ** (scene.clutter_db / 20) / np.linalg.norm(taps)
        if scene.leakage_db is not None:
            taps[0] += 10 ** (scene.leakage_db / 20)
        # One assignment, since another thread may be in `push`.
        self._world = scene, targets, _StillWorld(taps)

    def push(self, samples: ComplexArray, last: bool) -> ComplexArray:
        scene, targets, still = self._world
        self._stream.append(samples, last)
        start = self._position
        end = self._position = max(start, self._stream.end - (0 if last else _native.CUT_OUT_REACH))
        heard = still.echoes(self._stream, start, end - start)
        for target in targets:
            for step in range(start - start % _STEP, end, _STEP):
                first, stop = max(step, start), min(step + _STEP, end)
                heard[first - start : stop - start] += self._echo(target, scene, first, stop)
        if scene.noise:
            heard += _gaussian(self._rng, len(heard))
        self._stream.forget_before(end - _MAX_DELAY - _native.CUT_OUT_REACH)
        return heard

    def _delay(self, range_m: float) -> float:
        return 2 * range_m / SPEED_OF_LIGHT * self._rate

    def _echo(self, target: Target, scene: Scene, first: int, stop: int) -> ComplexArray:
        middle = first - first % _STEP + _STEP / 2
        distance = target.range_m - target.speed_mps * middle / self._rate
        delay = self._delay(abs(distance))
        if delay > _MAX_DELAY:
            return np.zeros(stop - first, np.complex64)
        wavelength = SPEED_OF_LIGHT / scene.carrier_hz
        doppler = 2 * target.speed_mps * math.copysign(1, distance) / wavelength / self._rate
        turns = doppler * (first + 0.5 - middle) - 2 * abs(distance) / wavelength
        gain = np.complex64(10 ** (target.snr_db / 20) * np.exp(2j * np.pi * (turns % 1)))
        begin = first - math.ceil(delay) - _native.CUT_OUT_REACH
        sent = self._stream.read(begin, stop - first + 2 * _native.CUT_OUT_REACH)
        return gain * _native.cut_out(sent, math.ceil(delay) - delay, doppler)


class _StillWorld:
    """Clutter and leakage: a filter, which is run by overlap and save."""

    def __init__(self, taps: ComplexArray) -> None:
        from scipy import fft  # Slow to import.

        self._fft, self._taps = fft, taps
        self._spectrum = fft.fft(taps, fft.next_fast_len(max(4 * len(taps), 1024)))

    def echoes(self, stream: History, start: int, count: int) -> ComplexArray:
        overlap, size = len(self._taps) - 1, len(self._spectrum)
        if not (overlap and count):
            return self._taps[0] * stream.read(start, count)
        hop = size - overlap
        sent = np.zeros(math.ceil(count / hop) * hop + overlap, np.complex64)
        sent[: overlap + count] = stream.read(start - overlap, overlap + count)
        pieces = np.lib.stride_tricks.sliding_window_view(sent, size)[::hop]
        return self._fft.ifft(self._fft.fft(pieces) * self._spectrum)[:, overlap:].ravel()[:count]


def _gaussian(rng: np.random.Generator, count: int) -> ComplexArray:
    return (rng.standard_normal(2 * count, np.float32) * np.float32(0.5**0.5)).view(np.complex64)
