# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from numpy.typing import NDArray

BLOCK: int

class PulseDetector:
    def __init__(self, resolution: float, /) -> None: ...
    # Records of start, width, power, background, frequency, chirp, coded and certain. Times are in
    # samples, and frequencies in cycles a sample.
    def push(self, samples: NDArray[Any], last: bool, /) -> NDArray[Any]: ...
    @property
    def searched(self) -> int: ...
