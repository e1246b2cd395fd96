# SPDX-License-Identifier: GPL-3.0-or-later
"""A real radio's two directions, each wired into a block."""

import gc
from collections.abc import Callable
from typing import Any

from gnuradio import blocks, gr

from .._native import radio as _native
from .._streams import widen_buffer
from .address import Address
from .config import Config
from .pluto import PlutoPort
from .port import Port
from .resampler import resampler
from .soapy import SoapyPort
from .supervisor import Supervisor
from .usrp import UsrpPort

#: The share of the DAC's full scale that a signal's peak takes. Interpolation overshoots it.
HEADROOM = 0.8
_PORTS: dict[str, Callable[[Address, Config, bool, float], Port]] = {
    "usrp": UsrpPort,
    "pluto": PlutoPort,
    "soapy": SoapyPort,
}
#: Samples that the driver and the device may hold back, beyond what `Port.buffer` implies.
_IN_FLIGHT = 1 << 16


def open_port(address: Address, config: Config, transmits: bool, sample_rate: float) -> Port:
    gc.collect()  # A finished flowgraph holds its device until it is collected.
    return _PORTS[address.kind](address, config, transmits, config.device_rate or sample_rate)


class Stream:
    """Joins a port to the inputs or the outputs of ``parent``."""

    def __init__(self, parent: Any, port: Port, sample_rate: float, peak: float = 1.0) -> None:
        self.port, self.rate = port, port.rate
        count, rates = len(port.config.channels), (sample_rate, self.rate)
        stages = [resampler(*(rates if port.transmits else rates[::-1])) for _ in range(count)]
        self._gate: Any
        if port.transmits:
            flush, lead_s = _IN_FLIGHT + 12 * port.buffer, port.config.lead_time_s
            self._gate = _native.TransmitGate(
                count + port.idle, self.rate, HEADROOM / peak, lead_s, flush, port.clock
            )
        else:
            self._gate = _native.ReceiveGate(count, self.rate)
            # Room for the receiver to be slow for a moment.
            widen_buffer(self._gate, min(max(int(self.rate / 8), 1 << 15), 1 << 21))
        # gr-soapy takes from every input as much as its first one holds, so the zeros of idle
        # channels pass the gate too, and stay in step.
        ends = [[(parent, index), *stages[index]] for index in range(count)]
        ends += [[blocks.null_source(gr.sizeof_gr_complex)] for _ in range(port.idle)]
        for index, stream in enumerate(port.streams(parent)):
            chain = [*ends[index], (self._gate, index), stream]
            parent.connect(*(chain if port.transmits else chain[::-1]))
        self.supervisor = Supervisor(port, self._gate)
        parent.msg_connect(self._gate, "events", self.supervisor, "events")
        if port.events:
            parent.msg_connect(port.block, port.events, self.supervisor, "events")

    def end_after(self, sender: "Stream") -> None:
        """Has a receiver end once it has heard the last of ``sender``."""
        sender.supervisor.on_end = lambda: self._gate.end_after(2 * _IN_FLIGHT)

    def counts(self) -> dict[str, int]:
        if self.port.transmits:
            return self.port.counts | {"clipped_samples": self._gate.clipped()}
        tagged = {"overflows": self._gate.gaps()} if self.port.tags_overflows else {}
        return tagged | self.port.counts

    def retune(self, config: Config) -> None:
        if not self.port.transmits and config.frequency_hz != self.port.config.frequency_hz:
            self._gate.expect_tag()
        self.port.retune(config)
