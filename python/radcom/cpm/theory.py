# SPDX-License-Identifier: GPL-3.0-or-later
"""CPM's bandwidth and error rate, and the room that a base waveform leaves for it: (8) and (9)."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .base import checked_changes
from .modem import Index, checked_order, fraction
from .shaping import Floats, Shaping

#: The share of the data's power that must fit in the radar's band.
CONTAINED = 0.9


def bandwidth(
    h: Index,
    order: int = 2,
    share: float = CONTAINED,
    *,
    shaping: str = "rectangular",
    response: int = 1,
    bt: float = 0.3,
) -> float:
    """The band that holds ``share`` of the power of endless CPM, over the symbol rate: B_c T_s."""
    share = _checks.number("share", share, 0.5, 0.999)
    shape = Shaping(shaping, response, bt)
    return _bandwidth(float(fraction(h)), checked_order(order), share, shape)


@lru_cache(maxsize=256)
def _bandwidth(h: float, order: int, share: float, shaping: Shaping) -> float:
    fine, span = 32, shaping.response + 1
    levels = np.pi * h * np.arange(1 - order, order, 2)
    time = (np.arange(fine) + 0.5) / fine
    later = time + np.arange((span + 1) * fine)[:, None] / fine
    # Symbols are independent, so the mean of the phasor between two times is a product over them.
    product = np.ones(later.shape)
    for start in range(-shaping.response, span + 2):
        begun, ended = (
            shaping.area(np.clip(t - start, 0, shaping.response)) for t in (time, later)
        )
        product *= np.cos((ended - begun)[..., None] * levels).mean(axis=-1)
    near = product.mean(axis=1)
    # Each further symbol of lag multiplies the autocorrelation by the same factor.
    decay = np.cos(levels).mean() ** np.arange(2048 - span)
    correlation = np.concatenate([near[:-fine], np.outer(decay, near[-fine:]).ravel()])
    density = np.fft.hfft(correlation * np.linspace(1, 0, len(correlation)))
    half = len(density) // 2
    inside = (2 * np.cumsum(density[:half]) - density[0]) / len(density)
    return float(np.interp(share, inside, (2 * np.arange(half) + 1) * fine / len(density)))


def available_bandwidth(changes: ArrayLike, time: ArrayLike) -> Floats:
    """W(t) of (9), over the base's bandwidth B, which is one over the chip time.

    Args:
        changes: The PCFM code. Its frequency is taken to move in straight lines between chips.
        time: As a share of the pulse, from 0 to 1.
    """
    frequency = np.pad(checked_changes("changes", changes), 1, "reflect", reflect_type="odd")
    middles = (np.arange(len(frequency)) - 0.5) / (len(frequency) - 2)
    return np.maximum(1 - np.abs(np.interp(np.asarray(time, float), middles, frequency)) / np.pi, 0)


def bit_error_rate(h: Index, ebn0_db: ArrayLike) -> Floats:
    """For binary, rectangular, full-response CPM with h up to 1/2, at error rates below 1e-2.

    The nearest wrong path swaps two symbols, at the squared distance 2(1 - sinc 2h) in units of
    2 E_b. Half of all pairs have such a path, and it costs two bits. At h = 1/2 the path that
    turns the other way round is as near.
    """
    from scipy.special import ndtr  # Slow to import.

    index = _checks.number("h", float(fraction(h)), 1e-6, 0.5)
    distance = 2 * (1 - np.sinc(2 * index))
    return (1 + (index == 0.5)) * ndtr(-np.sqrt(distance * 10 ** (np.asarray(ebn0_db, float) / 10)))
