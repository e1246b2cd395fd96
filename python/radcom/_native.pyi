# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any, ClassVar

from gnuradio import gr
from numpy.typing import ArrayLike, NDArray

class PulseShape:
    def __init__(
        self,
        samples: ArrayLike = ...,
        oversampling: int = ...,
        max_offset: float = ...,
        width: float = ...,
        /,
    ) -> None: ...

class PulseTrain:
    sample_rate: float
    shapes: list[PulseShape]
    intervals: list[float]
    start: float
    jitter: float
    pulses_per_burst: int
    burst_period: float
    offset: float
    hops: list[float]
    pulses_per_hop: int
    random_phase: bool
    scan_period: float
    scan_peak: float
    beamwidth: float
    sidelobe_floor: float
    seed: int

class OfdmMethod:
    __members__: ClassVar[dict[str, OfdmMethod]]

class InterferenceModel:
    def __init__(
        self, points: ArrayLike, gains: ArrayLike, table: ArrayLike, noise_variance: float, /
    ) -> None: ...

class OfdmConfig:
    def __init__(
        self,
        subcarriers: int,
        prefix: int,
        occupied: int,
        pilots: int,
        points: Sequence[complex],
        sample_rate: float,
        /,
    ) -> None: ...

class RadarGenerator(gr.sync_block):
    def __init__(self, train: PulseTrain, amplitude: float, /) -> None: ...
    def _set_train(self, train: PulseTrain, /) -> None: ...
    def _set_amplitude(self, amplitude: float, /) -> None: ...

class OfdmDecoder(gr.sync_block):
    def __init__(
        self, model: InterferenceModel, method: OfdmMethod, soft: bool, max_nodes: int, /
    ) -> None: ...
    def _set_method(self, method: OfdmMethod, /) -> None: ...
    def _set_model(self, model: InterferenceModel, /) -> None: ...

class OfdmTransmitter(gr.basic_block):
    def __init__(self, config: OfdmConfig, gap: int, amplitude: float, /) -> None: ...
    def _set_amplitude(self, amplitude: float, /) -> None: ...
    def _dropped(self) -> int: ...

class OfdmReceiver(gr.basic_block):
    def __init__(
        self, config: OfdmConfig, method: OfdmMethod, pulse: PulseShape, offset: float, /
    ) -> None: ...
    def _set_method(self, method: OfdmMethod, /) -> None: ...
    def _set_pulse(self, pulse: PulseShape, offset: float, /) -> None: ...

def generate_pulses(train: PulseTrain, count: int, amplitude: float, /) -> NDArray[Any]: ...
def schedule_pulses(train: PulseTrain, count: int, /) -> tuple[NDArray[Any], ...]: ...
def ofdm_decode(
    model: InterferenceModel, y: ArrayLike, method: OfdmMethod, soft: bool, max_nodes: int, /
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
def ofdm_transmit(config: OfdmConfig, packets: list[bytes], gap: int, /) -> NDArray[Any]: ...
def ofdm_receive(
    config: OfdmConfig, samples: ArrayLike, method: OfdmMethod, pulse: PulseShape, offset: float, /
) -> list[tuple[Any, ...]]: ...
def vector_target() -> str: ...
def use_portable_code(portable: bool, /) -> None: ...
