# SPDX-License-Identifier: GPL-3.0-or-later
"""Paths that change: 3GPP's fading profiles (TS 36.101, B.2.1), and single moving echoes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._native import channel as _native

#: Each path's delay in ns, and its power in dB.
PROFILES: dict[str, dict[int, float]] = {
    "epa": {0: 0, 30: -1, 70: -2, 90: -3, 110: -8, 190: -17.2, 410: -20.8},
    "eva": {
        0: 0,
        30: -1.5,
        150: -1.4,
        310: -3.6,
        370: -0.6,
        710: -9.1,
        1090: -7,
        1730: -12,
        2510: -16.9,
    },
    "etu": {0: -1, 50: -1, 120: -1, 200: 0, 230: 0, 500: 0, 1600: -3, 2300: -5, 5000: -7},
}
#: Paths fall between samples, and the filter that puts them there reaches this far each way.
REACH = 10
_SINUSOIDS = 32
#: The taps are renewed this often in a cycle of the Doppler frequency: an error of -58 dB.
_STEPS = 4000


@dataclass(frozen=True)
class Echo:
    """A reflection of the link, whose phase starts at random.

    Attributes:
        delay_samples: After the direct path. It need not be whole.
        gain_db: Its power over the direct path's.
        doppler_hz: How much higher its carrier is.
    """

    delay_samples: float
    gain_db: float
    doppler_hz: float = 0.0

    def __post_init__(self) -> None:
        _checks.number("delay_samples", self.delay_samples, 0, 4096)
        _checks.number("gain_db", self.gain_db, -100, 40)
        _checks.number("doppler_hz", self.doppler_hz, -1e5, 1e5)


def length(profile: str, sample_rate: float) -> int:
    """The taps that the profile spans."""
    return math.ceil(max(PROFILES[profile]) * 1e-9 * sample_rate) + 2 * REACH + 1


def fader(profile: str, doppler_hz: float, sample_rate: float, seed: int) -> _native.Fader:
    """A block with a mean gain of 1, which delays the first path by `REACH` samples."""
    rng = np.random.default_rng([seed, 1])
    total = sum(10 ** (power_db / 10) for power_db in PROFILES[profile].values())
    paths = []
    for delay_ns, power_db in PROFILES[profile].items():
        # One direction from each sector of a half circle gives distinct frequencies.
        angles = np.pi * (np.arange(_SINUSOIDS) + rng.uniform(0.1, 0.9, _SINUSOIDS)) / _SINUSOIDS
        size = math.sqrt(10 ** (power_db / 10) / total / _SINUSOIDS)
        phasors = size * np.exp(2j * np.pi * rng.random(_SINUSOIDS))
        frequencies = doppler_hz / sample_rate * np.cos(angles)
        place = _placed(delay_ns * 1e-9 * sample_rate)
        paths.append((*place, phasors.tolist(), frequencies.tolist()))
    # Whatever its paths, the block spans the whole of `length`.
    paths.append((length(profile, sample_rate) - 1, [0.0], [], []))
    return _native.Fader(paths, _hold(doppler_hz, sample_rate), (0, 0, 0))


def room_length(echoes: Sequence[Echo]) -> int:
    """The taps that the echoes span."""
    return math.floor(max(echo.delay_samples for echo in echoes)) + 2 * REACH + 1


def room(echoes: Sequence[Echo], sample_rate: float, seed: int) -> _native.Fader:
    """The direct path, delayed by `REACH` samples, and the echoes. Their powers add up to 1."""
    turns = [0, *np.random.default_rng([seed, 2]).random(len(echoes))]
    every = [Echo(0, 0), *echoes]
    total = sum(10 ** (echo.gain_db / 10) for echo in every)
    paths = [
        (
            *_placed(echo.delay_samples),
            [math.sqrt(10 ** (echo.gain_db / 10) / total) * np.exp(2j * np.pi * turn)],
            [echo.doppler_hz / sample_rate],
        )
        for echo, turn in zip(every, turns, strict=True)
    ]
    fastest_hz = max(abs(echo.doppler_hz) for echo in every)
    return _native.Fader(paths, _hold(fastest_hz, sample_rate), (0, 0, 0))


def _placed(delay: float) -> tuple[int, list[float]]:
    """The first tap and the taps of a filter that delays by ``REACH + delay`` samples."""
    time = np.arange(2 * REACH + 1) - REACH - delay % 1
    window = np.i0(6 * np.sqrt(np.clip(1 - (time / REACH) ** 2, 0, None))) / np.i0(6)
    return math.floor(delay), (np.sinc(time) * window * (np.abs(time) < REACH)).tolist()


def _hold(doppler_hz: float, sample_rate: float) -> int:
    return round(min(max(sample_rate / max(_STEPS * doppler_hz, 1), 1), 1 << 30))
