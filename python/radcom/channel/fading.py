# SPDX-License-Identifier: GPL-3.0-or-later
"""The fading profiles of 3GPP TS 36.101, B.2.1, with Jakes's Doppler spectrum."""

import math

import numpy as np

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


def length(profile: str, sample_rate: float) -> int:
    """The taps that the profile spans."""
    return math.ceil(max(PROFILES[profile]) * 1e-9 * sample_rate) + 2 * REACH + 1


def fader(profile: str, doppler_hz: float, sample_rate: float, seed: int) -> _native.Fader:
    """A block with a mean gain of 1, which delays the first path by `REACH` samples."""
    rng = np.random.default_rng([seed, 1])
    total = sum(10 ** (power_db / 10) for power_db in PROFILES[profile].values())
    paths = []
    for delay_ns, power_db in PROFILES[profile].items():
        time = np.arange(length(profile, sample_rate)) - REACH - delay_ns * 1e-9 * sample_rate
        window = np.i0(6 * np.sqrt(np.clip(1 - (time / REACH) ** 2, 0, None))) / np.i0(6)
        taps = np.sinc(time) * window * (np.abs(time) < REACH)
        # One direction from each sector of a half circle gives distinct frequencies.
        angles = np.pi * (np.arange(_SINUSOIDS) + rng.uniform(0.1, 0.9, _SINUSOIDS)) / _SINUSOIDS
        size = math.sqrt(10 ** (power_db / 10) / total / _SINUSOIDS)
        phasors = size * np.exp(2j * np.pi * rng.random(_SINUSOIDS))
        frequencies = doppler_hz / sample_rate * np.cos(angles)
        paths.append((taps.tolist(), phasors.tolist(), frequencies.tolist()))
    hold = sample_rate / max(_STEPS * doppler_hz, 1)
    return _native.Fader(paths, round(min(max(hold, 1), 1 << 30)))
