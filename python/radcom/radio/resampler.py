# SPDX-License-Identifier: GPL-3.0-or-later
"""From the rate that a signal has to the rate that is needed."""

import math
from typing import Any

import numpy as np
from gnuradio import filter as filters

from .. import _units

#: The filter's length, in samples of the lower rate. It is flat to 0.42 of that rate.
_LENGTH, _PHASES = 36, 64
_MAX_RATIO = 200


def resampler(rate_in: float, rate_out: float) -> list[Any]:
    """The blocks to put in a chain: none if the rates are within 2 ppm, as two clocks are."""
    ratio = rate_out / rate_in
    if abs(ratio - 1) < 2e-6:
        return []
    if not 1 / _MAX_RATIO <= ratio <= _MAX_RATIO:
        raise ValueError(
            f"cannot resample from {_units.show(rate_in, 'S/s')} to "
            f"{_units.show(rate_out, 'S/s')}: the rates must be within a factor of {_MAX_RATIO}"
        )
    band, length = min(ratio, 1), tail(rate_in, rate_out)
    taps = band * np.sinc(band * (np.arange(length * _PHASES) / _PHASES - length / 2))
    taps *= np.kaiser(len(taps) + 1, 8.0)[:-1]
    block = filters.pfb_arb_resampler_ccf(ratio, taps.tolist(), _PHASES)
    block.set_output_multiple(2 * math.ceil(ratio))  # Its own would leave a stream's end behind.
    return [block]


def tail(rate_in: float, rate_out: float) -> int:
    """The input samples that the filter spans."""
    return 2 * math.ceil(_LENGTH / 2 * max(rate_in / rate_out, 1))
