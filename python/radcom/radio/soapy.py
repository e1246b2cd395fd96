# SPDX-License-Identifier: GPL-3.0-or-later
"""A SoapySDR device, through gr-soapy or through SoapySDR's own Python API."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

from gnuradio import blocks, gr

from .address import Address
from .config import Config
from .frontend import Frontend, Limits, Range, driver, driver_errors, nearest_rate
from .port import Port


class SoapyFrontend(Frontend):
    """The two interfaces have the same calls, spelt differently."""

    @abstractmethod
    def _call(self, name: str, *arguments: Any) -> Any:
        """Calls the device by gr-soapy's name, with gr-soapy's arguments."""

    @property
    def rate(self) -> float:
        return float(self._call("get_sample_rate", self.config.channels[0]))

    def set_up(self, rate: float) -> None:
        rates = _spans(self._call("get_sample_rate_range", self.config.channels[0]))
        super().set_up(nearest_rate(self.address, rate, rates))

    def _read_limits(self) -> Limits:
        first = self.config.channels[0]
        return Limits(
            _spans(self._call("get_frequency_range", first)) or [(0, 1e12)],
            _spans([self._call("get_gain_range", first)])[0],
            _spans(self._call("get_bandwidth_range", first)),
            self._call("list_antennas", first),
            self._call("list_clock_sources"),
            self._call("list_time_sources"),
        )

    def _set(self, name: str, value: Any) -> None:
        if name.endswith("_source"):
            self._call(f"set_{name}", value)
            return
        for channel in self.config.channels:
            if name == "gain" and not self.transmits and self._call("has_gain_mode", channel):
                self._call("set_gain_mode", channel, False)
            self._call("set_sample_rate" if name == "rate" else f"set_{name}", channel, value)


class SoapyPort(SoapyFrontend, Port):
    """gr-soapy streams channels 0 to n. Those that are not wanted get zeros, or are dropped."""

    def __init__(self, address: Address, config: Config, transmits: bool, rate: float) -> None:
        super().__init__(address, config, transmits)
        soapy = driver("gnuradio.soapy")
        count = max(config.channels) + 1
        self._spare = [channel for channel in range(count) if channel not in config.channels]
        self.idle = len(self._spare) * transmits
        with driver_errors(address, "cannot be opened"):
            make = soapy.sink if transmits else soapy.source
            self.block = make(address.target, "fc32", count, "", "", [""], [""])
        # Once a device has gone, the block would warn thousands of times a second.
        self.block.set_log_level("error")
        self.counts = {}
        self.set_up(rate)
        with driver_errors(address, "cannot be set up"):
            for channel in self._spare:
                self.block.set_sample_rate(channel, self.rate)
                self.block.set_gain(channel, self._limits.gain[0])

    def streams(self, parent: Any) -> list[Any]:
        if self.transmits:
            return [(self.block, channel) for channel in (*self.config.channels, *self._spare)]
        for channel in self._spare:
            parent.connect((self.block, channel), blocks.null_sink(gr.sizeof_gr_complex))
        return [(self.block, channel) for channel in self.config.channels]

    def _call(self, name: str, *arguments: Any) -> Any:
        return getattr(self.block, name)(*arguments)


def _spans(ranges: Iterable[Any]) -> list[Range]:
    return [(span.minimum(), span.maximum()) for span in ranges]
