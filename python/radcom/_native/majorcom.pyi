# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# ``heard`` is (pulses, carriers, receivers), ``channel`` (pulses, carriers, receivers, antennas)
# and ``overlap`` (pulses, carriers, carriers). An axis of 1 stands for all pulses or carriers.
class _Search:
    def decode(
        self, heard: NDArray[Any], channel: NDArray[Any], overlap: NDArray[Any] | None, /
    ) -> NDArray[np.int32]: ...

class SubsetProgramme(_Search):
    def __init__(self, split: Sequence[int], /) -> None: ...

class ListSearch(_Search):
    def __init__(self, sets: NDArray[Any], allocations: NDArray[Any], /) -> None: ...
