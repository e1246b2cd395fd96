# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes an unknown radar out of any link's samples."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from .._native import interference as _native
from .._native import streams as _streams
from .._streams import pieces

_METHODS = ("cancel", "blank")


def cancel(
    samples: ArrayLike, method: str = "cancel", *, max_width_samples: int = _native.MAX_WIDTH
) -> ComplexArray:
    """The samples without the pulses that stand out of them, in the same places.

    It needs no knowledge of the link or of the radar. Samples away from the pulses stay as they
    are, except that NaN and infinity become silence.

    Args:
        samples: At any rate and level.
        method: ``cancel`` learns the pulses' shapes and subtracts them, and blanks only the pulses
            that clip or do not repeat. ``blank`` blanks them all.
        max_width_samples: Longer bursts are left alone. At most 2048. Set it below the length of
            the shortest packet of a link that has a constant envelope.
    """
    stream = _checks.complex_array("samples", samples, ("samples",), finite=False)
    canceller = _Canceller(method, max_width_samples)
    cleaned, done = np.empty_like(stream), 0
    for piece, last in pieces(stream):
        ready = canceller.push(piece, last)
        cleaned[done : done + len(ready)], done = ready, done + len(ready)
    return cleaned


class CancellerBlock(_streams.StreamProcessor):
    """`cancel` as a block, with one ``complex64`` input and output. Tags stay on their samples."""

    def __init__(
        self, method: str = "cancel", *, max_width_samples: int = _native.MAX_WIDTH
    ) -> None:
        canceller = _Canceller(method, max_width_samples)
        super().__init__("radcom_radar_canceller", canceller.push, 1.0, has_output=True)
        self._canceller = canceller

    def set_method(self, method: str) -> None:
        self._canceller.set_method(method)

    @property
    def cancelled(self) -> int:
        """How many pulses have been subtracted."""
        return self._canceller.native.cancelled

    @property
    def blanked(self) -> int:
        """How many pulses have been blanked."""
        return self._canceller.native.blanked


class _Canceller:
    def __init__(self, method: str, max_width_samples: int) -> None:
        width = _checks.integer("max_width_samples", max_width_samples, 1, _native.MAX_WIDTH)
        self.native = _native.Canceller(width)
        self.set_method(method)

    def set_method(self, method: str) -> None:
        self._learns = _checks.choice("method", method, _METHODS) == "cancel"

    def push(self, samples: ComplexArray, last: bool) -> ComplexArray:
        self.native.set_learning(self._learns)
        return self.native.push(samples, last)
