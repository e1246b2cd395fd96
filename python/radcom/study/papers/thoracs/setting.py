# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's pulses, and the measures that judge them."""

from typing import Any

import numpy as np

from .... import _figures, constellation, radar, thoracs
from ...._checks import ComplexArray

#: 3 µs and 66.7 MHz, 25,000 times a second.
BAND, OVERSAMPLING, SAMPLES, PRI = 200, 3, 600, 8000
RATE, CARRIER_HZ = 200e6, 3.55e9
PULSES = 1000
#: Sidelobes count from a delay of 3/B on.
_MAIN_LOBE = 9


def config(modulation: str, **changes: Any) -> thoracs.Config:
    return thoracs.Config(modulation, pri_samples=PRI, sample_rate=RATE, **changes)


def symbols(seed: int, pulses: int, subcarriers: int = 50, size: int = 4) -> Any:
    return np.random.default_rng(seed).choice(constellation.qam(size), (pulses, subcarriers))


def evm_percent(errors: Any) -> float:
    return float(100 * np.sqrt(np.mean(np.abs(errors) ** 2)))


def db(power: Any) -> float:
    return float(10 * np.log10(power))


def responses(pulses: ComplexArray) -> ComplexArray:
    """Each pulse through its matched filter, from the delay 0 on, where it is 1."""
    profiles = radar.compress(np.pad(pulses, ((0, 0), (0, SAMPLES - 1))), pulses)
    return profiles / profiles[:, :1]


def peak_sidelobe_db(response: Any) -> float:
    """For several responses, the mean in dB."""
    return float(np.mean(20 * np.log10(np.abs(response[..., _MAIN_LOBE:]).max(axis=-1))))


def radar_figures(pulses: ComplexArray) -> dict[str, float]:
    each = responses(pulses)
    return {
        "pulse_sidelobe_db": peak_sidelobe_db(each),
        "summed_sidelobe_db": peak_sidelobe_db(each.mean(axis=0)),
        "out_of_band_db": db(1 - radar.containment(pulses, 2 * BAND, SAMPLES)),
    }


def scatter(axes: Any, points: Any, title: str) -> None:
    look = {"color": _figures.COLOURS[0], "markersize": 1, "rasterized": True}
    axes.plot(points.real.ravel(), points.imag.ravel(), ".", **look)
    axes.set(xlim=(-1.5, 1.5), ylim=(-1.5, 1.5), aspect="equal")
    axes.set(xlabel="In-phase", ylabel="Quadrature")
    axes.set_title(title, fontsize="medium")
    axes.grid(alpha=0.3)
