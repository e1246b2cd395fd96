# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any, ClassVar

from gnuradio import gr
from numpy.typing import ArrayLike, NDArray

from .radar import PulseShape

class Method:
    __members__: ClassVar[dict[str, Method]]

class InterferenceModel:
    def __init__(
        self, points: ArrayLike, gains: ArrayLike, table: ArrayLike, noise_variance: float, /
    ) -> None: ...

class Config:
    def __init__(
        self,
        subcarriers: int,
        prefix: int,
        occupied: int,
        pilots: int,
        points: Sequence[complex],
        sample_rate: float,
        code: int,
        /,
    ) -> None: ...

class Decoder(gr.sync_block):
    def __init__(
        self, model: InterferenceModel, method: Method, soft: bool, max_nodes: int, /
    ) -> None: ...
    def _set_method(self, method: Method, /) -> None: ...
    def _set_model(self, model: InterferenceModel, /) -> None: ...

class Transmitter(gr.basic_block):
    def __init__(self, config: Config, gap: int, amplitude: float, /) -> None: ...
    def _set_amplitude(self, amplitude: float, /) -> None: ...
    def _dropped(self) -> int: ...

class Receiver(gr.basic_block):
    def __init__(
        self, config: Config, method: Method, pulse: PulseShape, offset: float, learn: bool, /
    ) -> None: ...
    def _set_method(self, method: Method, /) -> None: ...
    def _set_pulse(self, pulse: PulseShape, offset: float, learn: bool, /) -> None: ...

def decode(
    model: InterferenceModel, y: ArrayLike, method: Method, soft: bool, max_nodes: int, /
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
def transmit(config: Config, packets: list[bytes], gap: int, /) -> NDArray[Any]: ...
def receive(
    config: Config,
    samples: ArrayLike,
    method: Method,
    pulse: PulseShape,
    offset: float,
    learn: bool,
    /,
) -> list[tuple[Any, ...]]: ...
