# SPDX-License-Identifier: GPL-3.0-or-later
"""From the rate that a signal has to the rate that is needed."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _units
from .._native import radio as _native

#: The filter's length, in samples of the lower rate. It is flat to 0.42 of that rate.
_LENGTH, _PHASES = 36, 64
_MAX_RATIO = 200


def resampled(
    parent: Any, sources: Sequence[Any], rate_in: float, rate_out: float, *, bursts: bool = False
) -> list[Any]:
    """The ports that give ``sources`` at the other rate, which are wired into ``parent``.

    Rates within 2 ppm, as those of two clocks are, count as the same. ``bursts`` is for a
    transmitter, each of whose bursts must leave the filter whole.
    """
    ratio = rate_out / rate_in
    if abs(ratio - 1) < 2e-6:
        return list(sources)
    if not 1 / _MAX_RATIO <= ratio <= _MAX_RATIO:
        raise ValueError(
            f"cannot resample from {_units.show(rate_in, 'S/s')} to "
            f"{_units.show(rate_out, 'S/s')}: the rates must be within a factor of {_MAX_RATIO}"
        )
    band = min(ratio, 1)
    length = 2 * math.ceil(_LENGTH / 2 / band)
    taps = band * np.sinc(band * (np.arange(length * _PHASES) / _PHASES - length / 2))
    taps *= np.kaiser(len(taps) + 1, 8.0)[:-1]
    block = _native.Resampler(len(sources), rate_in, rate_out, taps.tolist(), _PHASES, bursts)
    for index, source in enumerate(sources):
        parent.connect(source, (block, index))
    return [(block, index) for index in range(len(sources))]
