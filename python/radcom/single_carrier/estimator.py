# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the S and I that the decoders need, and the symbols that the radar covers."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks, constellation
from .._native import single_carrier as _native

MAX_SYMBOLS = 1 << 22


@dataclass(frozen=True, eq=False)
class Estimate:
    """What `estimate` found. ``y * scale`` is then fit for `decode`.

    Attributes:
        snr_db: The paper's S.
        inr_db: The paper's I, while the radar is on. Minus infinity if there is no steady radar.
        scale: Undoes the channel's phase, and gives the noise unit variance.
        radar: For each symbol, the probability that a radar covers it.
    """

    snr_db: float
    inr_db: float
    scale: complex
    radar: NDArray[np.float32] = field(repr=False)


def estimate(
    y: ArrayLike, points: ArrayLike, pilots: ArrayLike, positions: ArrayLike | None = None
) -> Estimate:
    """Fits the model (1) to symbols of unknown gain, phase and noise, by maximum likelihood.

    The pilots give a first fit, and all the symbols refine it. The radar may come and go.

    Args:
        y: Shape (symbols,), at any level.
        points: The constellation of the symbols that are not pilots.
        pilots: At least 8 symbols that are known to have been sent.
        positions: The pilots' indices into ``y``. They come first by default.
    """
    symbols = _checks.complex_array("y", y, ("symbols",))
    _checks.integer("the length of y", len(symbols), 8, MAX_SYMBOLS)
    known = _checks.complex_array("pilots", pilots, ("pilots",))
    _checks.integer("the number of pilots", len(known), 8, len(symbols))
    places = np.arange(len(known)) if positions is None else np.asarray(positions)
    if (
        places.shape != known.shape
        or places.dtype.kind not in "iu"
        or len(np.unique(places[(places >= 0) & (places < len(symbols))])) < len(known)
    ):
        raise ValueError(f"positions must be {len(known)} different indices into y, one a pilot")
    alphabet = constellation.checked("points", points)
    size = float(np.sqrt(np.mean(np.abs(alphabet) ** 2)))
    level = float(np.median(np.abs(symbols))) or 1.0
    gain, noise, amplitude, covered = _native.estimate(
        symbols / level, alphabet / size, known / size, places
    )
    return Estimate(
        -10 * math.log10(noise * size**2),
        10 * math.log10(amplitude**2 / noise) if amplitude else -math.inf,
        1 / (gain * level * math.sqrt(noise)),
        covered,
    )
