# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from numpy.typing import ArrayLike, NDArray

class Designer:
    def __init__(
        self, mask: ArrayLike, shaping: int, fitting: int, momentum: float, tolerance: float, /
    ) -> None: ...
    def design(
        self, starts: ArrayLike, bins: ArrayLike, targets: ArrayLike, threads: int, /
    ) -> NDArray[Any]: ...

class Follower:
    phase: float
    late: float
    drift: float
    def __init__(
        self, turn: float, drift: float, phase_doubt: float, late_doubt: float, learns: bool, /
    ) -> None: ...
    def advance(self) -> None: ...
    def restart(self) -> None: ...
    # Returns the corrected points and weights, and whether each pulse looks like the frame's.
    def follow(
        self,
        points: ArrayLike,
        weights: ArrayLike,
        slopes: ArrayLike,
        lates: ArrayLike,
        powers: ArrayLike,
        side: int,
        efficiency: float,
        /,
    ) -> tuple[NDArray[Any], NDArray[Any], list[bool]]: ...
