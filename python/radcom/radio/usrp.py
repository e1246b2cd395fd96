# SPDX-License-Identifier: GPL-3.0-or-later
"""A USRP, through gr-uhd."""

import math
from typing import Any

import pmt

from . import rates
from .address import Address
from .config import Config
from .drivers import driver, driver_errors
from .frontend import Limits
from .port import Port
from .rates import Range

#: With several channels, gr-uhd's sink opens a burst of its own this long after it starts.
_OWN_START_S = 0.15
_NAMES = {"frequency": "center_freq"}
_FAULTS = {
    "underflow": "underflows",
    "underflow_in_packet": "underflows",
    "time_error": "late_bursts",
    "seq_error": "sequence_errors",
    "seq_error_in_burst": "sequence_errors",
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
        self.set_up(rate)
        if config.time_source is not None or self.block.get_num_mboards() > 1:
            with driver_errors(address, "has no pulse per second"):
                self.block.set_time_unknown_pps(uhd.time_spec(0.0))
        self._counts = dict.fromkeys(_FAULTS.values(), 0) if transmits else {}
        self.events = "async_msgs" if transmits else None
        self._delay = _OWN_START_S * (len(config.channels) > 1)
        self.clock = self._time

    @property
    def rate(self) -> float:
        return float(self.block.get_samp_rate())

    def identity(self) -> dict[str, str]:
        try:
            return {"model": self.block.get_usrp_info(0).get("mboard_id", "")}
        except RuntimeError:  # It fails on a device that has no serial number.
            return {"model": ""}

    def counts(self) -> dict[str, int]:
        return dict(self._counts)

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
            self._counts[name] += 1
        return bool(names - {"sequence_errors"})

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
            [_span(block.get_bandwidth_range(0))],
            block.get_antennas(0),
            block.get_clock_sources(0),
            block.get_time_sources(0),
        )

    def _read_gain_range(self) -> Range:
        return _span(self.block.get_gain_range(0))

    def _set_rate(self, rate: float) -> None:
        def take(asked: float) -> float:
            with driver_errors(self.address, f"refused the rate {asked:.10g}"):
                self.block.set_samp_rate(asked)
                return self.rate

        channels = list(self.config.channels)
        wire = rates.set_usrp_rate(
            self.address,
            rate,
            model=self.identity()["model"],
            channels=len(channels),
            listed=_span(self.block.get_samp_rates()),
            take=take,
            clock=lambda: float(self.block.get_clock_rate(0)),
            keep_exact=self.config.device_rate is not None,
        )
        if wire != "sc16":
            self.block.set_stream_args(
                self._uhd.stream_args(
                    cpu_format="fc32", otw_format=wire, args="", channels=channels
                )
            )

    def _places(self, name: str) -> range:
        """The motherboards or the channels, whichever have that setting."""
        boards = name.endswith("_source")
        return range(self.block.get_num_mboards() if boards else len(self.config.channels))

    def _set(self, name: str, value: Any) -> None:
        for index in self._places(name):
            getattr(self.block, f"set_{_NAMES.get(name, name)}")(value, index)

    def _get(self, name: str) -> list[Any]:
        return list(map(getattr(self.block, f"get_{_NAMES.get(name, name)}"), self._places(name)))

    def _reference_locked(self) -> bool:
        return all(
            self.block.get_mboard_sensor("ref_locked", board).to_bool()
            for board in self._places("clock_source")
            if "ref_locked" in self.block.get_mboard_sensor_names(board)
        )


def _span(ranges: Any) -> Range:
    try:
        return ranges.start(), ranges.stop()
    except (RuntimeError, ValueError):  # An empty range has no ends.
        return 0.0, 0.0
