# SPDX-License-Identifier: GPL-3.0-or-later
"""The FCC, ETSI and CBRS test waveforms, and the radars of the papers.

The standards' numbers come from secondary sources. They serve research, not certification.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
from numpy.random import Generator

from .. import _checks
from .pulse import Pulse
from .train import PulseTrain

_Range = tuple[float, float]
_US, _MHZ = 1e-6, 1e6


def _draw(rng: Generator, limits: _Range, step: float = 1) -> float:
    low, high = limits
    return low + step * int(rng.integers(round((high - low) / step) + 1))


def _fcc(width_us: _Range, pri_us: _Range, pulses: _Range | None, rng: Generator) -> PulseTrain:
    pulse = Pulse(width_s=_draw(rng, width_us, 0.1) * _US)
    pri = _draw(rng, pri_us)
    count = int(_draw(rng, pulses)) if pulses else math.ceil(19e6 / (360 * pri))
    return PulseTrain(pulse, pri * _US, pulses_per_burst=count)


def _fcc_long(rng: Generator) -> PulseTrain:
    """Each burst falls at random within its share of 12 s, and has a width of its own."""
    bursts, chirp_hz = int(_draw(rng, (8, 20))), _draw(rng, (5, 20)) * _MHZ
    share_s = 12 / bursts
    pulses: list[Pulse] = []
    starts: list[float] = []
    for burst in range(bursts):
        pulse = Pulse("lfm", _draw(rng, (50, 100), 0.1) * _US, chirp_hz)
        gaps = [_draw(rng, (1000, 2000)) * _US for _ in range(int(_draw(rng, (0, 2))))]
        first = burst * share_s + rng.uniform(0, share_s - sum(gaps) - 3e-3)
        starts += list(first + np.cumsum([0, *gaps]))
        pulses += [pulse] * (len(gaps) + 1)
    intervals = np.diff([*starts, starts[0] + 12]).tolist()
    return PulseTrain(pulses, intervals, start_s=starts[0], pulses_per_burst=len(pulses))


def _fcc_hopping(rng: Generator) -> PulseTrain:
    """100 of the channels from 5250 to 5724 MHz, seen from 5500 MHz, which is always among them."""
    others = rng.choice(np.delete(np.arange(-250, 225), 250), 99, replace=False)
    hops_hz = (rng.permutation(np.append(others, 0)) * _MHZ).tolist()
    return PulseTrain(
        Pulse(width_s=_US), 333 * _US, pulses_per_burst=900, hops_hz=hops_hz, pulses_per_hop=9
    )


def _etsi(
    width_us: _Range,
    prf_hz: _Range,
    pulses_per_prf: int,
    rng: Generator,
    chirp_hz: float = 0,
    apart_hz: _Range | None = None,
) -> PulseTrain:
    pulse = Pulse("lfm" if chirp_hz else "rectangular", _draw(rng, width_us, 0.1) * _US, chirp_hz)
    count = int(_draw(rng, (2, 3))) if apart_hz else 1
    low, high = apart_hz or (0, 0)
    while True:
        rates = [_draw(rng, prf_hz) for _ in range(count)]
        if all(low <= abs(a - b) <= high for a, b in combinations(rates, 2)):
            return PulseTrain(
                pulse, [1 / rate for rate in rates], pulses_per_burst=pulses_per_prf * count
            )


def _cbrs(
    shape: str,
    width_us: _Range,
    prf_hz: _Range,
    pulses: _Range,
    rng: Generator,
    chirp_mhz: _Range = (0, 0),
) -> PulseTrain:
    chirp_hz = _draw(rng, chirp_mhz) * _MHZ * float(rng.choice([-1, 1])) + 0.0
    pulse = Pulse(shape, _draw(rng, width_us, 0.1) * _US, chirp_hz)
    return PulseTrain(pulse, 1 / _draw(rng, prf_hz), pulses_per_burst=int(_draw(rng, pulses)))


def _paper_majorcom(rng: Generator) -> PulseTrain:
    """One antenna's view: 1 µs on one of 7 carriers. The paper gives no PRI."""
    hops_hz = (rng.integers(-3, 4, 1024) * 10 * _MHZ).tolist()
    return PulseTrain(Pulse(width_s=_US), 100 * _US, hops_hz=hops_hz)


_PRESETS: dict[str, Callable[[Generator], PulseTrain]] = {
    "fcc-0": partial(_fcc, (1, 1), (1428, 1428), (18, 18)),
    "fcc-1": partial(_fcc, (1, 1), (518, 3066), None),
    "fcc-2": partial(_fcc, (1, 5), (150, 230), (23, 29)),
    "fcc-3": partial(_fcc, (6, 10), (200, 500), (16, 18)),
    "fcc-4": partial(_fcc, (11, 20), (200, 500), (12, 16)),
    "fcc-5": _fcc_long,
    "fcc-6": _fcc_hopping,
    "etsi-reference": partial(_etsi, (1, 1), (700, 700), 18),
    "etsi-1": partial(_etsi, (0.5, 5), (200, 1000), 10),
    "etsi-2": partial(_etsi, (0.5, 15), (200, 1600), 15),
    "etsi-3": partial(_etsi, (0.5, 15), (2300, 4000), 25),
    "etsi-4": partial(_etsi, (20, 30), (2000, 4000), 20, chirp_hz=5 * _MHZ),
    "etsi-5": partial(_etsi, (0.5, 2), (300, 400), 10, apart_hz=(20, 50)),
    "etsi-6": partial(_etsi, (0.5, 2), (400, 1200), 15, apart_hz=(80, 400)),
    "cbrs-p0n-1": partial(_cbrs, "rectangular", (0.5, 2.5), (900, 1100), (15, 40)),
    "cbrs-p0n-2": partial(_cbrs, "barker", (13, 52), (300, 3000), (5, 20)),
    "cbrs-q3n-1": partial(_cbrs, "lfm", (3, 5), (300, 3000), (8, 24), chirp_mhz=(50, 100)),
    "cbrs-q3n-2": partial(_cbrs, "lfm", (10, 30), (300, 3000), (2, 8), chirp_mhz=(1, 10)),
    "cbrs-q3n-3": partial(_cbrs, "lfm", (50, 100), (300, 3000), (8, 24), chirp_mhz=(50, 100)),
    # Nartasilpa et al.: 2 samples in every 80 at 960 kS/s, with the carriers 480 kHz apart.
    "paper-ofdm": lambda _: PulseTrain(Pulse(width_s=2 / 960e3), 80 / 960e3, offset_hz=480e3),
    # Rao et al., Table I.
    "paper-lte": lambda _: PulseTrain(Pulse("lfm", 5 * _US, 5 * _MHZ), 3.125e-3),
    # The width, bandwidth and PRF of Ravenscroft et al., as a chirp that carries no data.
    "paper-thoracs": lambda _: PulseTrain(Pulse("nlfm", 3 * _US, 200 / (3 * _US)), 40 * _US),
    "paper-majorcom": _paper_majorcom,
}
#: The names that `preset` takes.
PRESETS = tuple(_PRESETS)


def preset(name: str, seed: int = 0, *, continuous: bool = False) -> PulseTrain:
    """A named waveform, with whatever the standard leaves open drawn from ``seed``.

    The standards' waveforms are one burst each. With ``continuous`` the pulses go on for ever.
    """
    draw = _PRESETS[_checks.choice("preset", name, PRESETS)]
    train = replace(draw(np.random.default_rng(_checks.seed(seed))), seed=seed)
    return replace(train, pulses_per_burst=None) if continuous else train
