# SPDX-License-Identifier: GPL-3.0-or-later
"""Named kinds of air: the imperfect radars, paths and radios that a link must work in."""

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks
from ..radar import Pulse, PulseTrain
from .config import Config
from .fading import Echo
from .radars import Radar


def _radar(pulse: Pulse, pri_s: float, offset_hz: float, **path: Any) -> Radar:
    train = PulseTrain(pulse, pri_s, offset_hz=offset_hz, coherent=False)
    return Radar(train, clock_ppm=-12, **path)


_CHIRP_PULSE = Pulse("lfm", 20e-6, 1.5e6, rise_s=0.5e-6, droop_db=0.5)
_CHIRP = _radar(_CHIRP_PULSE, 350e-6, 100e3)
_SCANNING = replace(_CHIRP, wander_hz=2e3, tail_db=-15, tail_change_s=7e-3, scan_db=20)
_MAGNETRON = _radar(Pulse(width_s=5e-6, rise_s=0.5e-6, droop_db=1), 263e-6, -230e3, wander_hz=20e3)
_LONG = _radar(Pulse("lfm", 100e-6, 1.2e6, rise_s=2e-6, droop_db=1), 667e-6, -150e3)
_WIDE = _radar(Pulse("lfm", 40e-6, 5e6, rise_s=0.5e-6), 417e-6, 300e3, level_db=50)

_ROOM: dict[str, Any] = {"echoes": (Echo(1.4, -6, 200), Echo(4.7, -12, -130))}
_RADIOS: dict[str, Any] = {
    "saturation_db": 9.0,
    "am_to_pm_deg": 3.0,
    "image_db": -30.0,
    "phase_noise_deg": 1.5,
    "frequency_offset_hz": 7e3,
    "clock_offset_ppm": 10.0,
}
_AIRS: dict[str, dict[str, Any]] = {
    "clear": {},
    "moving-room": _ROOM,
    "chirp": {"radars": [_CHIRP]},
    "weak-chirp": {"radars": [replace(_CHIRP, level_db=3)]},
    "wide-chirp": {"radars": [_WIDE]},
    "long-pulse": {"radars": [_LONG]},
    "magnetron": {"radars": [_MAGNETRON]},
    "terrain": {"radars": [replace(_CHIRP, tail_db=-15)]},
    "scanning": {"radars": [_SCANNING]},
    "two-radars": {"radars": [_CHIRP, replace(_MAGNETRON, level_db=20)]},
    "cheap-radios": {"radars": [_CHIRP], **_RADIOS},
    "clipped": {"radars": [_CHIRP], "full_scale": 10 ** (18 / 20), "adc_bits": 8},
    "everything": {"radars": [_SCANNING], **_ROOM, **_RADIOS},
}
#: The names that `air` takes.
AIRS = tuple(_AIRS)


def air(name: str, config: Config | None = None) -> Config:
    """``config``, with the radars, echoes and radios of one of `AIRS` in place of its own.

    The values suit 2 MS/s. Where each radar is in its interval and its scan, and the phases of
    its pulses, are drawn from the config's seed.
    """
    fields = dict(_AIRS[_checks.choice("air", name, AIRS)])
    config = _checks.config(config, Config)
    rng = np.random.default_rng([config.seed, 5])
    if "radars" in fields:
        fields["radars"] = [at_a_random_time(radar, rng) for radar in fields["radars"]]
    if "full_scale" in fields:
        fields["full_scale"] *= config.signal_power**0.5 * 10 ** (config.gain_db / 20)
    return replace(config, **fields)


def at_a_random_time(radar: Radar, rng: np.random.Generator) -> Radar:
    """The same radar, heard from another moment on."""
    source = radar.source
    if isinstance(source, PulseTrain):
        source = train_at_a_random_time(source, rng)
    else:
        samples = np.asarray(source.samples)
        source = replace(source, samples=np.roll(samples, rng.integers(len(samples))))
    return replace(radar, source=source, scan_peak_s=rng.random() * radar.scan_period_s)


def train_at_a_random_time(train: PulseTrain, rng: np.random.Generator) -> PulseTrain:
    antenna = train.antenna and replace(train.antenna, peak_s=rng.random() * train.antenna.period_s)
    start_s = rng.random() * (train.burst_period_s or float(np.mean(train.intervals_s)))
    return replace(
        train,
        start_s=train.jitter_s + start_s,
        antenna=antenna,
        hops_hz=np.roll(train.hops_hz, rng.integers(max(len(train.hops_hz), 1))).tolist(),
        seed=int(rng.integers(2**63)),
    )
