# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Callable
from typing import Any

from gnuradio import gr
from numpy.typing import NDArray

class Modem:
    def __init__(self, size: int, subcarriers: int, /) -> None: ...
    def modulate(self, grid: NDArray[Any], /) -> NDArray[Any]: ...
    def demodulate(
        self,
        samples: NDArray[Any],
        start: float,
        drift: float,
        frequency: float,
        dc: complex,
        advance: int,
        /,
    ) -> NDArray[Any]: ...

class Estimator:
    def __init__(self, models: list[tuple[Any, ...]], pilots: int, /) -> None: ...
    def forget(self) -> None: ...
    def estimate(self, raw: NDArray[Any], /) -> tuple[Any, ...]: ...

class CellTransmitter(gr.basic_block):
    def __init__(
        self, max_bytes: int, modulate: Callable[[bytes | None], NDArray[Any]], /
    ) -> None: ...
    def _dropped(self) -> int: ...

def gold_sequence(seed: int, count: int, /) -> NDArray[Any]: ...
def map_bits(bits: NDArray[Any], scrambling: NDArray[Any], order: int, /) -> NDArray[Any]: ...
def equalise(
    grid: NDArray[Any], channel: NDArray[Any], noise: NDArray[Any], places: NDArray[Any], /
) -> tuple[NDArray[Any], NDArray[Any]]: ...
def soft_bits(
    symbols: NDArray[Any], sinr: NDArray[Any], scrambling: NDArray[Any], order: int, /
) -> NDArray[Any]: ...
