# SPDX-License-Identifier: GPL-3.0-or-later
"""A SoapySDR device. Its own Python API sets it up, since gr-soapy hides too much of it."""

import ctypes
import threading
import weakref
from collections import Counter
from contextlib import suppress
from typing import Any

from gnuradio import blocks, gr

from .._native import radio as _native
from . import rates
from .address import Address
from .config import LOG, Config, RadioError
from .drivers import driver, driver_errors
from .frontend import Frontend, Limits
from .port import Port
from .rates import Range

#: SoapySDR's codes in a transmit stream's status, with their names in `Status`.
_FAULTS = {-7: "underflows", -6: "late_bursts", -3: "sequence_errors"}
_TIMEOUT = -1
_FIRMWARE = ("version", "fw_version", "fpga_version", "firmwareVersion", "gatewareVersion")


def open_device(address: Address) -> Any:
    api = driver("SoapySDR")
    arguments, failure = dict(api.KwargsFromString(address.target)), "cannot be opened"
    if address.kind == "usrp" and arguments.get("type") != "soapy":
        arguments["driver"] = "uhd"
        failure += " for arrays, which need soapysdr-module-uhd"
    with driver_errors(address, failure):
        # Some builds of the bindings take a dictionary, and then find no device by it.
        return api.Device(",".join(f"{key}={value}" for key, value in arguments.items()))


class SoapyFrontend(Frontend):
    #: Whether a USRP may keep a rate that makes its band droop, since nothing will resample.
    keeps_exact_rate = True

    def __init__(self, address: Address, config: Config, transmits: bool, device: Any) -> None:
        super().__init__(address, config, transmits)
        api, self.device = driver("SoapySDR"), device
        self._direction = api.SOAPY_SDR_TX if transmits else api.SOAPY_SDR_RX
        if max(config.channels) >= device.getNumChannels(self._direction):
            what = "transmit" if transmits else "receive"
            raise ValueError(f"{address} has no channel {max(config.channels)} to {what} on")
        self._first = self._direction, config.channels[0]
        self._stages = list(device.listGains(*self._first))
        self.stream_arguments: dict[str, str] = {}

    @property
    def rate(self) -> float:
        return float(self.device.getSampleRate(*self._first))

    def identity(self) -> dict[str, str]:
        facts = dict(self.device.getHardwareInfo())
        names = {"driver": self.device.getDriverKey(), "model": self.device.getHardwareKey()}
        return names | {key: facts[key] for key in _FIRMWARE if key in facts}

    def check_full_duplex(self) -> None:
        if not self.device.getFullDuplex(*self._first):
            raise ValueError(
                f"{self.address} is half-duplex, so it cannot hear what it sends. Use two radios, "
                "with `radcom transmit` and `radcom receive`"
            )

    def new_stream(self) -> "Stream":
        return Stream(self.device, self._direction, self.config, self.stream_arguments)

    def _read_limits(self) -> Limits:
        device, first = self.device, self._first
        return Limits(
            _spans(device.getFrequencyRange(*first)) or [(0, 1e12)],
            _spans(device.getBandwidthRange(*first)),
            device.listAntennas(*first),
            device.listClockSources(),
            device.listTimeSources(),
        )

    def _read_gain_range(self) -> Range:
        return _spans([self.device.getGainRange(*self._first)])[0]

    def _usual_gain(self) -> float:
        """A HackRF's amplifier is easily burnt out, and stays off up to the middle of the rest."""
        if "AMP" not in self._stages:
            return super()._usual_gain()
        return super()._usual_gain() - self.device.getGainRange(*self._first, "AMP").maximum() / 2

    def _on_own_scale(self, gain: float) -> float:
        """An SDRplay's stages are gain reductions. This turns the scale round, and back again."""
        reduces = self._stages and all(stage.endswith("GR") for stage in self._stages)
        return sum(self._gains) - gain if reduces else gain

    def _set_rate(self, rate: float) -> None:
        def take(asked: float) -> float:
            with driver_errors(self.address, f"refused the rate {asked:.10g}"):
                for channel in self.config.channels:
                    self.device.setSampleRate(self._direction, channel, asked)
                return self.rate

        spans, model = (
            _spans(self.device.getSampleRateRange(*self._first)),
            self.device.getHardwareKey(),
        )
        if not (spans and (self.address.kind == "usrp" or rates.is_usrp(model))):
            rates.set_rate(self.address, rate, spans, take)
            return
        wire = rates.set_usrp_rate(
            self.address,
            rate,
            model=model,
            channels=len(self.config.channels),
            listed=(min(spans)[0], max(spans)[1]),
            take=take,
            clock=self.device.getMasterClockRate,
            keep_exact=self.keeps_exact_rate or self.config.device_rate is not None,
        )
        self.stream_arguments = {} if wire == "sc16" else {"WIRE": wire}

    def _set(self, name: str, value: Any) -> None:
        setter = getattr(self.device, "set" + name.title().replace("_", ""))
        if name.endswith("_source"):
            setter(value)
            return
        for channel in self.config.channels:
            place = self._direction, channel
            if name == "gain" and not self.transmits and self.device.hasGainMode(*place):
                self.device.setGainMode(*place, False)
            setter(*place, self._on_own_scale(value) if name == "gain" else value)

    def _get(self, name: str) -> list[Any]:
        getter = getattr(self.device, "get" + name.title().replace("_", ""))
        if name.endswith("_source"):
            return [getter()]
        values = [getter(self._direction, channel) for channel in self.config.channels]
        return list(map(self._on_own_scale, values)) if name == "gain" else values

    def _reference_locked(self) -> bool:
        sensors = [
            name
            for name in self.device.listSensors()
            if name.endswith(("ref_locked", "clock_locked"))
        ]
        return all(self.device.readSensor(name) == "true" for name in sensors)


class Stream:
    """A stream that is set up, but not yet active.

    Attributes:
        counts: The faults that a transmitter's status has told of. Empty if it has no status.
    """

    def __init__(self, device: Any, direction: int, config: Config, more: dict[str, str]) -> None:
        self._device, self._lock = device, threading.RLock()
        self.handle = device.setupStream(
            direction, "CF32", list(config.channels), *[more] * bool(more)
        )
        #: Ends the stream, at the latest when this object goes.
        self._close = weakref.finalize(self, device.closeStream, self.handle)
        self.buffer = max(int(device.getStreamMTU(self.handle)), 1)
        self.counts: Counter[str] = Counter()
        self._active = False

    def activate(self, flags: int = 0, time_ns: int = 0) -> None:
        if self._device.activateStream(self.handle, flags, time_ns) != 0:
            raise RuntimeError("its stream does not start")
        self._active = True

    def read_status(self, *, starting: bool = False) -> None:
        """With ``starting`` an underflow is none: a HackRF has one before its first sample."""
        with self._lock:
            for _ in range(1000 * self._active):
                code = self._device.readStreamStatus(self.handle, 0).ret
                if code not in (0, _TIMEOUT, *_FAULTS):
                    return
                self.counts.update(dict.fromkeys(_FAULTS.values(), 0))
                if code == _TIMEOUT:
                    return
                if code and not (starting and _FAULTS[code] == "underflows"):
                    self.counts[_FAULTS[code]] += 1

    def close(self) -> None:
        with self._lock:
            active, self._active = self._active, False
        if active:
            self._close.atexit = False  # Should the next call hang, so would that one.
            self._device.deactivateStream(self.handle)
        self._close()


class _Sender:
    """Opens a stream for each run of a flowgraph, and adds up their faults."""

    def __init__(self, side: SoapyFrontend) -> None:
        self._address, self._side = side.address, weakref.ref(side)
        #: The block writes to it, so it must outlive the block.
        self.device = side.device
        self.stream: Stream | None = side.new_stream()
        self._earlier: Counter[str] = Counter()
        self._starting = True
        self.error: RadioError | None = None

    @property
    def counts(self) -> dict[str, int]:
        stream, total = self.stream, Counter(self._earlier)
        total.update(stream.counts if stream else {})
        return dict(total)

    def open(self) -> int:
        side, self._starting = self._side(), True
        assert side is not None
        try:
            with driver_errors(self._address, "cannot transmit"):
                self.stream = self.stream or side.new_stream()
                self.stream.activate()
        except RadioError as error:
            self.error = error
            LOG.error(error)
            return 0
        return int(self.stream.handle)

    def poll(self) -> None:
        with suppress(RuntimeError):
            if stream := self.stream:
                stream.read_status(starting=self._starting)
                self._starting = False

    def close(self) -> None:
        self.poll()
        stream, self.stream = self.stream, None
        if stream:
            self._earlier.update(stream.counts)
            with suppress(RuntimeError):
                stream.close()


class SoapyPort(SoapyFrontend, Port):
    """Receives through gr-soapy, which streams channels 0 to n, and sends through `SoapySink`."""

    keeps_exact_rate = False

    def __init__(self, address: Address, config: Config, transmits: bool, rate: float) -> None:
        super().__init__(address, config, transmits, open_device(address))
        self.set_up(rate)
        count = max(config.channels) + 1
        self._spare = [channel for channel in range(count) if channel not in config.channels]
        with driver_errors(address, "cannot be set up"):
            for channel in self._spare:
                self.device.setSampleRate(self._direction, channel, self.rate)
                self.device.setGain(self._direction, channel, self._on_own_scale(self._gains[0]))
            self._sender = _Sender(self) if transmits else None
            self.block = self._sink(self._sender) if self._sender else self._source(count)

    @property
    def error(self) -> RadioError | None:
        return self._sender.error if self._sender else None

    def counts(self) -> dict[str, int]:
        counts = self._sender.counts if self._sender else {}
        if self._sender and (refused := self.block.underflows()):
            counts["underflows"] = counts.get("underflows", 0) + refused
        return counts

    def poll(self) -> None:
        if self._sender:
            self._sender.poll()

    def streams(self, parent: Any) -> list[Any]:
        if self.transmits:
            return super().streams(parent)
        for channel in self._spare:
            parent.connect((self.block, channel), blocks.null_sink(gr.sizeof_gr_complex))
        return [(self.block, channel) for channel in self.config.channels]

    def _sink(self, sender: _Sender) -> Any:
        assert sender.stream is not None
        self.buffer = sender.stream.buffer
        library = ctypes.CDLL(driver("SoapySDR")._SoapySDR.__file__)
        write = ctypes.cast(library.SoapySDRDevice_writeStream, ctypes.c_void_p).value or 0
        channels, device = len(self.config.channels), int(self.device.this)
        return _native.SoapySink(channels, write, device, sender.open, sender.close)

    def _source(self, count: int) -> Any:
        more = ",".join(f"{key}={value}" for key, value in self.stream_arguments.items())
        source = driver("gnuradio.soapy").source
        block = source(self.address.target, "fc32", count, "", more, [""], [""])
        # Once a device has gone, the block would warn thousands of times a second.
        block.set_log_level("error")
        return block


def _spans(ranges: Any) -> list[Range]:
    return [(span.minimum(), span.maximum()) for span in ranges]
