# SPDX-License-Identifier: GPL-3.0-or-later
"""The radar's GNU Radio blocks."""

from .. import _checks
from .._native import radar as _native
from .sampling import native_train
from .train import PulseTrain


class GeneratorBlock(_native.Generator):
    """An endless ``complex64`` stream with the samples of `generate`.

    A ``radar_pulse`` tag on each pulse's first sample holds ``index``, ``start_s``, ``width_s``,
    ``offset_hz`` and ``gain``. The message port ``command`` takes a dictionary with any of
    ``amplitude``, ``pri_s`` and ``offset_hz``.
    """

    def __init__(self, train: PulseTrain, sample_rate: float, amplitude: float = 1.0) -> None:
        super().__init__(
            native_train(train, sample_rate), _checks.number("amplitude", amplitude, 0, 1e15)
        )
        self._sample_rate = sample_rate

    def set_train(self, train: PulseTrain) -> None:
        """Takes effect from the next pulse, which is timed from the last one."""
        self._set_train(native_train(train, self._sample_rate))

    def set_amplitude(self, amplitude: float) -> None:
        """Takes effect from the next pulse."""
        self._set_amplitude(_checks.number("amplitude", amplitude, 0, 1e15))
