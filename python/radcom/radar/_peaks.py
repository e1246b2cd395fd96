# SPDX-License-Identifier: GPL-3.0-or-later
"""Places a peak between samples."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

#: The bins that a shift takes in must hold this much more power than those that it leaves out.
#: A lower ratio finds weaker signals, and has noise searched twice more often.
_CONTRAST = 1.2


def vertex(before: NDArray[Any], at: NDArray[Any], after: NDArray[Any]) -> NDArray[np.float64]:
    """How far from ``at`` a parabola through the three has its top: half a sample at most."""
    bend = 2 * at - before - after
    offset = np.divide(after - before, 2 * bend, out=np.zeros(np.shape(at)), where=bend > 0)
    return np.clip(offset, -0.5, 0.5)


def band_shift(power: np.ndarray, width: int) -> int:
    """How many bins above 0 Hz the strongest run of ``width`` bins lies. 0 if none stands out.

    ``power`` is in the DFT's order. The run stays within the band.
    """
    totals = np.concatenate([[0], np.cumsum(np.fft.fftshift(power), dtype=float)])
    sums, middle = totals[width:] - totals[:-width], len(power) // 2 - width // 2
    best = int(sums.argmax())
    shared = totals[min(best, middle) + width] - totals[max(best, middle)]
    return best - middle if sums[best] - shared > _CONTRAST * (sums[middle] - shared) else 0
