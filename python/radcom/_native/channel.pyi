# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from gnuradio import gr
from numpy.typing import NDArray

class Amplifier(gr.sync_block):
    def __init__(self, saturation: float, turn: float, /) -> None: ...

# Each path is its delay, its taps, and the phasors and frequencies of its sinusoids.
class Fader(gr.sync_block):
    def __init__(
        self,
        paths: list[tuple[int, list[float], list[complex], list[float]]],
        hold: int,
        swing: tuple[float, float, float],
        /,
    ) -> None: ...
    def advance(self, count: int, /) -> None: ...
    def preview(self, samples: NDArray[Any], /) -> NDArray[Any]: ...
