# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# ``heard`` is (pulses, carriers, receivers), ``channel`` (pulses, carriers, receivers, antennas)
# and ``overlap`` (pulses, carriers, carriers). An axis of 1 stands for all pulses or carriers.
class _Search:
    def decode(
        self,
        heard: NDArray[Any],
        channel: NDArray[Any],
        overlap: NDArray[Any] | None,
        shifts: NDArray[Any] | None,
        /,
    ) -> NDArray[np.int32]: ...

class CarrierMeter:
    def __init__(self, carriers: int, cycles: int, /) -> None: ...
    def measure(
        self,
        rows: Sequence[NDArray[Any]],
        dc: NDArray[Any],
        starts: NDArray[Any],
        turns: NDArray[Any],
        frequency: float,
        /,
    ) -> NDArray[np.complex64]: ...

def compare(
    heard: NDArray[Any], words: NDArray[Any], channel: NDArray[Any], /
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any]]: ...
def sum_for_channel(
    heard: NDArray[Any], words: NDArray[Any], /
) -> tuple[NDArray[Any], NDArray[Any], float, int]: ...

class SubsetProgramme(_Search):
    def __init__(self, split: Sequence[int], /) -> None: ...

class ListSearch(_Search):
    def __init__(self, sets: NDArray[Any], allocations: NDArray[Any], /) -> None: ...
