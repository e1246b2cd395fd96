# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays on a SoapySDR device or a USRP, through SoapySDR's Python API."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._checks import ComplexArray
from .address import Address
from .config import Config, RadioError
from .frontend import driver, driver_errors
from .soapy import SoapyFrontend
from .supervisor import STALL_S

_TIMEOUT_US = 100_000
#: Zeros that push the last samples out of a driver that sends only full buffers.
_FLUSH = 1 << 17


class _Side(SoapyFrontend):
    def __init__(self, address: Address, config: Config, transmits: bool, device: Any) -> None:
        super().__init__(address, config, transmits)
        api = driver("SoapySDR")
        self._device = device
        self._direction = api.SOAPY_SDR_TX if transmits else api.SOAPY_SDR_RX
        if max(config.channels) >= device.getNumChannels(self._direction):
            what = "transmit" if transmits else "receive"
            raise ValueError(f"{address} has no channel {max(config.channels)} to {what} on")

    @contextmanager
    def stream(self, flags: int = 0, time_ns: int = 0) -> Iterator[Any]:
        device = self._device
        stream = device.setupStream(self._direction, "CF32", list(self.config.channels))
        try:
            if device.activateStream(stream, flags, time_ns) != 0:
                raise RadioError(f"{self.address} cannot start its stream")
            yield stream
        finally:
            device.deactivateStream(stream)
            device.closeStream(stream)

    def _call(self, name: str, *arguments: Any) -> Any:
        first, *others = name.split("_")
        direction = [] if "_source" in name else [self._direction]
        return getattr(self._device, first + "".join(map(str.title, others)))(
            *direction, *arguments
        )


class SoapyArrays:
    """SoapySDR has no cyclic buffers, so a thread does the playing."""

    def __init__(self, address: Address, config: Config, rate: float) -> None:
        self._address, self._config, self._api = address, config, driver("SoapySDR")
        arguments = dict(self._api.KwargsFromString(address.target))
        failure = "cannot be opened"
        if address.kind == "usrp" and arguments.get("type") != "soapy":
            arguments["driver"] = "uhd"
            failure += " for arrays, which need soapysdr-module-uhd"
        with driver_errors(address, failure):
            self._device = self._api.Device(arguments)
        self._sides: dict[bool, _Side] = {}
        self._asked = rate
        self._stopping = threading.Event()
        self._playing: Future[None] | None = None
        self.timed = bool(self._device.hasHardwareTime())
        self.rate = self._side(not self._device.getNumChannels(self._api.SOAPY_SDR_RX)).rate

    def play(self, rows: ComplexArray, cyclic: bool) -> None:
        self._start_playing(rows, cyclic)
        if not cyclic:
            self._finish_playing()

    def capture(self, count: int, play: ComplexArray | None) -> ComplexArray:
        receiver = self._side(False)
        heard = np.empty((len(self._config.channels), count), np.complex64)
        if play is not None:
            self.silence()
            self._side(True).go_live()
        with driver_errors(self._address, "cannot capture"):
            start_ns = self._soon() if play is not None or len(heard) > 1 else None
            timing = () if start_ns is None else (self._api.SOAPY_SDR_HAS_TIME, start_ns)
            with receiver.stream(*timing) as stream:
                if play is not None:
                    self._start_playing(play, False, start_ns)
                self._transfer(
                    heard,
                    lambda rows: self._device.readStream(
                        stream, rows, len(rows[0]), 0, _TIMEOUT_US
                    ),
                )
        if play is not None or (self._playing and self._playing.done()):
            self._finish_playing()
        return heard

    def silence(self) -> None:
        self._stopping.set()
        if True in self._sides:
            self._sides[True].silence()
        if self._playing:
            self._playing.exception()
        self._playing = None

    def close(self) -> None:
        self._device.close()

    def _side(self, transmits: bool) -> _Side:
        if transmits not in self._sides:
            side = _Side(self._address, self._config, transmits, self._device)
            side.set_up(self._asked)
            self._sides[transmits] = side
        return self._sides[transmits]

    def _soon(self) -> int | None:
        """A time on the sample grid, so that a measured delay repeats."""
        if not self.timed:
            return None
        seconds = self._device.getHardwareTime() * 1e-9 + self._config.lead_time_s
        return round(round(seconds * self.rate) / self.rate * 1e9)

    def _start_playing(self, rows: ComplexArray, cyclic: bool, start_ns: int | None = None) -> None:
        if self._playing:
            self.silence()
        self._side(True).go_live()
        if cyclic:
            rows = np.tile(rows, -(-_FLUSH // rows.shape[1]))
        self._stopping.clear()
        playing: Future[None] = Future()
        self._playing = playing

        def run() -> None:
            try:
                with driver_errors(self._address, "cannot play"):
                    self._send(rows, cyclic, start_ns)
                playing.set_result(None)
            except RadioError as error:
                playing.set_exception(error)

        threading.Thread(target=run, daemon=True).start()

    def _finish_playing(self) -> None:
        assert self._playing is not None
        self._playing.result()
        self.silence()

    def _send(self, rows: ComplexArray, cyclic: bool, start_ns: int | None) -> None:
        device, api = self._device, self._api
        with self._sides[True].stream() as stream:

            def write(part: list[ComplexArray]) -> Any:
                nonlocal start_ns
                flags = 0 if start_ns is None else api.SOAPY_SDR_HAS_TIME
                result = device.writeStream(
                    stream, part, len(part[0]), flags, start_ns or 0, _TIMEOUT_US
                )
                start_ns = None if result.ret > 0 else start_ns
                return result

            start_ns = self._soon() if start_ns is None else start_ns
            over = time.monotonic() + self._config.lead_time_s + rows.shape[1] / self.rate
            self._transfer(rows, write, self._stopping)
            while cyclic and not self._stopping.is_set():
                self._transfer(rows, write, self._stopping)
            zeros = np.zeros((len(rows), _FLUSH), np.complex64)
            self._transfer(zeros, write, self._stopping)
            device.writeStream(stream, list(zeros), 1, api.SOAPY_SDR_END_BURST, 0, _TIMEOUT_US)
            self._stopping.wait(over - time.monotonic())

    def _transfer(
        self, rows: ComplexArray, move: Any, stopping: threading.Event | None = None
    ) -> None:
        """Calls ``move`` until it has read or written all of ``rows``."""
        done, moved = 0, time.monotonic() + self._config.lead_time_s
        while done < rows.shape[1] and not (stopping and stopping.is_set()):
            result = move(list(rows[:, done:])).ret
            if result > 0:
                done, moved = done + result, time.monotonic()
            elif result == self._api.SOAPY_SDR_OVERFLOW:
                raise RadioError(f"{self._address} lost samples: try a lower sample rate")
            elif result == self._api.SOAPY_SDR_TIME_ERROR:
                raise RadioError(f"{self._address} was told too late: try a longer lead time")
            elif result not in (0, self._api.SOAPY_SDR_TIMEOUT, self._api.SOAPY_SDR_UNDERFLOW):
                raise RadioError(f"{self._address} has failed: {self._api.errToStr(result)}")
            elif time.monotonic() - moved > STALL_S:
                raise RadioError(f"{self._address} has stood still for {STALL_S:g} s")
