# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Callable, Sequence
from typing import Any

from gnuradio import gr

class _Gate(gr.basic_block):
    def samples(self) -> int: ...
    def waiting(self) -> bool: ...
    def cut_off(self) -> bool: ...

class ReceiveGate(_Gate):
    def __init__(self, channels: int, sample_rate: float, /) -> None: ...
    def gaps(self) -> int: ...
    def end_after(self, samples: int, /) -> None: ...
    def expect_tag(self) -> None: ...

class TransmitGate(_Gate):
    def __init__(
        self,
        channels: int,
        sample_rate: float,
        scale: float,
        lead_s: float,
        buffer: int,
        clock: Callable[[], float] | None,
        /,
    ) -> None: ...
    def abandon(self) -> None: ...
    def clipped(self) -> int: ...
    def dropped_bursts(self) -> int: ...
    def catch_up(self) -> None: ...

class Resampler(gr.basic_block):
    def __init__(
        self,
        channels: int,
        rate_in: float,
        rate_out: float,
        taps: Sequence[float],
        phases: int,
        bursts: bool,
        /,
    ) -> None: ...

# ``write`` and ``device`` are addresses, as is what ``open`` returns.
class SoapySink(gr.basic_block):
    def __init__(
        self,
        channels: int,
        write: int,
        device: int,
        open: Callable[[], int],
        close: Callable[[], None],
        /,
    ) -> None: ...
    def underflows(self) -> int: ...

class ThreadWatch:
    def __init__(self, block: Any, /) -> None: ...
    def begin(self) -> None: ...
    def running(self) -> bool: ...

# Absent if GNU Radio had no gr-iio when this was built.
def iio_block(
    owner: Any, context: int, transmits: bool, device: str, channels: Sequence[str], buffer: int, /
) -> Any: ...
def exit_after(seconds: float, status: int, /) -> None: ...
