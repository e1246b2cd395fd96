# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's pulse: LFM of 64 chips, with rectangular shaping."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .... import cpm
from ...._checks import ComplexArray

CHIPS = 64
#: In one coherent processing interval.
PULSES = 32
INDICES = ("1/2", "1/4", "1/8", "1/16")


def base(samples_per_chip: int) -> ComplexArray:
    return cpm.pcfm(cpm.chirp_code("lfm", CHIPS), samples_per_chip)


def symbols(
    rng: np.random.Generator, pulses: int, count: int = CHIPS, order: int = 2
) -> NDArray[np.int64]:
    return 2 * rng.integers(order, size=(pulses, count)) + 1 - order


def db(power: float) -> float:
    return round(float(10 * np.log10(max(power, 1e-30))), 1)


def listed(values_db: Iterable[float]) -> str:
    return ", ".join(f"{value:.1f}" for value in values_db) + " dB"
