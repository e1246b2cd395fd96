# SPDX-License-Identifier: GPL-3.0-or-later
"""Which sample rate to ask of a device. One below the signal's would cut into it."""

import math
import re
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from .. import _units
from .address import Address
from .config import RadioError

Range = tuple[float, float]
#: Asks the device for a rate, and gives the one that it took.
Take = Callable[[float], float]

#: A rate that is short by less than this share only needs resampling.
_SHORT = 1e-3
#: A B200's highest clock, which its channels share.
_B200_CLOCK = 61.44e6
#: The 16-bit samples a second that gigabit Ethernet carries.
_GIGABIT = 25e6


def describe(spans: Sequence[Range], unit: str) -> str:
    ends = ([_units.show(end, unit) for end in dict.fromkeys(span)] for span in spans)
    return " or ".join(" to ".join(span) for span in ends)


def nearest_rate(address: Address, rate: float, spans: Sequence[Range]) -> float:
    above = [max(low, rate) for low, high in spans if high >= rate * (1 - 1e-9)]
    if spans and not above:
        raise ValueError(
            f"the sample rate of {address} must be {describe(spans, 'S/s')}, not "
            f"{_units.show(rate, 'S/s')}"
        )
    return min(above, default=rate)


def set_rate(address: Address, rate: float, spans: Sequence[Range], take: Take) -> None:
    """For a device that may round downwards, whatever it lists."""
    for asked in np.geomspace(rate, 2 * rate, 25):
        if (taken := take(nearest_rate(address, float(asked), spans))) >= rate * (1 - _SHORT):
            return
    raise _too_low(address, rate, taken)


def is_usrp(model: str) -> bool:
    """By the motherboard's name in UHD."""
    return bool(re.match(r"(ni-)?([BENX]\d{3}|USRP)", model, re.IGNORECASE))


def set_usrp_rate(
    address: Address,
    rate: float,
    *,
    model: str,
    channels: int,
    listed: Range,
    take: Take,
    clock: Callable[[], float],
    keep_exact: bool,
) -> str:
    """Divides the clock by an even number, since with an odd one the band droops.

    With ``keep_exact``, an odd one that gives the very rate will do. Returns the samples' format
    on the way to the host.
    """
    if model.startswith("B2") and "master_clock_rate" not in address.target:
        # It lists the rates of its present clock, and moves that to suit any other.
        listed = listed[0], _B200_CLOCK / channels
    elif rate > listed[1]:  # So may another.
        with suppress(RadioError):
            listed = listed[0], max(listed[1], take(rate))
    rate = nearest_rate(address, rate, [listed])
    taken, ticks = take(rate), clock()
    exact = math.isclose(taken, rate, rel_tol=1e-6)
    if not (exact and keep_exact):
        for factor in range(int(ticks / rate * (1 + 1e-6)), 0, -1):
            if _droops(factor) and not ticks / factor <= _GIGABIT < ticks / (factor - 1):
                continue
            if not math.isclose(taken, ticks / factor, rel_tol=1e-6):
                taken = take(ticks / factor)
            if taken >= rate * (1 - 1e-6):
                break
    if taken < rate * (1 - _SHORT):
        raise _too_low(address, rate, taken)
    at = f"{address} runs at {_units.show(taken, 'S/s')}"
    if _droops(round(clock() / taken)):
        _warn(f"{at}, an odd fraction of its clock, so the edges of its band droop")
    if taken > _GIGABIT and model.startswith(("N2", "USRP2")):
        _warn(f"{at}, which its Ethernet carries only with 8-bit samples")
        return "sc8"
    if taken * channels > _GIGABIT and re.match(r"(ni-)?[NX][34]", model, re.IGNORECASE):
        _warn(f"{at} on each channel, which is more than 1 Gbit/s Ethernet carries")
    return "sc16"


def _droops(factor: int) -> bool:
    return factor > 1 and factor % 2 == 1


def _too_low(address: Address, rate: float, taken: float) -> RadioError:
    return RadioError(
        f"{address} gives {_units.show(taken, 'S/s')} when it is asked for "
        f"{_units.show(rate, 'S/s')}: choose a lower sample rate"
    )


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=1)
