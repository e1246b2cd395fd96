# SPDX-License-Identifier: GPL-3.0-or-later
"""A USRP, through gr-uhd."""

import math
from typing import Any

import pmt

from .address import Address
from .config import Config
from .frontend import Limits, Range, driver, driver_errors, nearest_rate
from .port import Port

#: With several channels, gr-uhd's sink opens a burst of its own this long after it starts.
_OWN_START_S = 0.15
_FAULTS = {
    "underflow": "underflows",
    "underflow_in_packet": "underflows",
    "time_error": "late_bursts",
}


class UsrpPort(Port):
    def __init__(self, address: Address, config: Config, transmits: bool, rate: float) -> None:
        super().__init__(address, config, transmits)
        self._uhd = uhd = driver("gnuradio.uhd")
        # A sink that is asked for a channel too many fails in a way that crashes later.
        self.block = self._make([0])
        boards = range(self.block.get_num_mboards())
        if max(config.channels) >= sum(len(self.block.get_subdev_spec(n).split()) for n in boards):
            raise ValueError(f"{address} has no channel {max(config.channels)}")
        if config.channels != (0,):
            self.block = self._make(list(config.channels))
        self.block.set_log_level("error")  # It repeats its warnings without end.
        self.set_up(nearest_rate(address, rate, [_span(self.block.get_samp_rates())]))
        if config.time_source is not None or self.block.get_num_mboards() > 1:
            with driver_errors(address, "has no pulse per second"):
                self.block.set_time_unknown_pps(uhd.time_spec(0.0))
        self.counts = {"underflows": 0, "late_bursts": 0} if transmits else {}
        self.events = "async_msgs" if transmits else None
        self._delay = _OWN_START_S * (len(config.channels) > 1)
        self.clock = self._time

    @property
    def rate(self) -> float:
        return float(self.block.get_samp_rate())

    def begin(self) -> None:
        if self.transmits:
            return
        command = self._uhd.stream_cmd(self._uhd.stream_mode.STREAM_MODE_START_CONTINUOUS)
        command.stream_now = len(self.config.channels) == 1
        with driver_errors(self.address, "cannot start"):
            command.time_spec = self.block.get_time_now() + self._uhd.time_spec(
                self.config.lead_time_s
            )
            self.block.issue_stream_cmd(command)

    def note(self, event: Any) -> bool:
        codes = pmt.dict_ref(pmt.cdr(event), pmt.intern("event_code"), pmt.PMT_NIL)
        names = {name for code, name in _FAULTS.items() if pmt.list_has(codes, pmt.intern(code))}
        for name in names:
            self.counts[name] += 1
        return bool(names)

    def _make(self, channels: list[int]) -> Any:
        stream = self._uhd.stream_args(cpu_format="fc32", args="", channels=channels)
        with driver_errors(self.address, "cannot be opened"):
            if self.transmits:
                return self._uhd.usrp_sink(self.address.target, stream, "")
            # The source waits for `begin`, so that its channels start together.
            return self._uhd.usrp_source(self.address.target, stream, False)

    def _time(self) -> float:
        """The first reading is put forward, so that the first burst follows gr-uhd's own."""
        delay, self._delay = self._delay, 0.0
        try:
            return float(self.block.get_time_now().get_real_secs()) + delay
        except RuntimeError:
            return math.nan

    def _read_limits(self) -> Limits:
        block = self.block
        return Limits(
            [_span(block.get_freq_range(0))],
            _span(block.get_gain_range(0)),
            [_span(block.get_bandwidth_range(0))],
            block.get_antennas(0),
            block.get_clock_sources(0),
            block.get_time_sources(0),
        )

    def _set(self, name: str, value: Any) -> None:
        if name == "rate":
            self.block.set_samp_rate(value)
            return
        boards = name.endswith("_source")
        setter = getattr(self.block, "set_center_freq" if name == "frequency" else f"set_{name}")
        for index in range(self.block.get_num_mboards() if boards else len(self.config.channels)):
            setter(value, index)


def _span(ranges: Any) -> Range:
    try:
        return ranges.start(), ranges.stop()
    except (RuntimeError, ValueError):  # An empty range has no ends.
        return 0.0, 0.0
