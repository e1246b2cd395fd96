# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from numpy.typing import ArrayLike, NDArray

MAX_WIDTH: int

class Canceller:
    cancelled: int
    blanked: int
    def __init__(self, max_width: int, /) -> None: ...
    def set_learning(self, learning: bool, /) -> None: ...
    def push(self, samples: ArrayLike, last: bool, /) -> NDArray[Any]: ...
