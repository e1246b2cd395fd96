# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays on a SoapySDR device or a USRP, through SoapySDR's Python API."""

import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

import numpy as np

from .._checks import ComplexArray
from .address import Address
from .config import Config, RadioError
from .drivers import STALL_S, driver, driver_errors, hang, in_background
from .frontend import Frontend
from .soapy import SoapyFrontend, Stream, open_device

_TIMEOUT_US = 100_000
#: Zeros that push the last samples out of a driver that sends only full buffers.
_FLUSH = 1 << 17
#: A driver's delay, in its buffers, beyond those that it makes us wait for.
_HIDDEN_BUFFERS = 6
_ADVICE = {
    "late_bursts": "was told too late: try a longer lead time",
    "underflows": "ran out of samples to send: try a lower sample rate",
    "sequence_errors": "lost samples on their way to it: try a lower sample rate",
}


class SoapyArrays:
    """SoapySDR has no cyclic buffers, so a thread does the playing."""

    def __init__(self, address: Address, config: Config, rate: float) -> None:
        self._address, self._config, self._api = address, config, driver("SoapySDR")
        self._device = open_device(address)
        self._sides: dict[bool, SoapyFrontend] = {}
        self._asked, self._hung = rate, False
        self._stopping = threading.Event()
        self._playing: tuple[Future[None], Stream] | None = None
        self.timed = bool(self._device.hasHardwareTime())
        self.rate = self._side(not self._device.getNumChannels(self._api.SOAPY_SDR_RX)).rate

    @property
    def sides(self) -> list[Frontend]:
        return list(self._sides.values())

    def play(self, rows: ComplexArray, cyclic: bool) -> None:
        stream = self._prepare_to_send()
        with driver_errors(self._address, "cannot play"):
            self._start_playing(stream, rows, cyclic, self._soon())
        if not cyclic:
            self._finish_playing()

    def capture(self, count: int, play: ComplexArray | None) -> ComplexArray:
        receiver = self._side(False)
        if play is not None or self._playing:
            receiver.check_full_duplex()
        heard = np.empty((len(self._config.channels), count), np.complex64)
        # Setting up a stream can take longer than the lead time, so the start is picked last.
        sending = None if play is None else self._prepare_to_send()
        with driver_errors(self._address, "cannot capture"):
            stream = receiver.new_stream()
            try:
                start_ns = self._soon() if sending or len(heard) > 1 else None
                stream.activate(
                    *() if start_ns is None else (self._api.SOAPY_SDR_HAS_TIME, start_ns)
                )
                if sending and play is not None:
                    self._start_playing(sending, play, False, start_ns)
                read = self._device.readStream
                self._transfer(
                    heard, lambda rows: read(stream.handle, rows, len(rows[0]), 0, _TIMEOUT_US)
                )
            finally:
                self._patiently(stream.close)
        if play is not None or (self._playing and self._playing[0].done()):
            self._finish_playing()
        return heard

    def silence(self) -> None:
        self._stopping.set()
        if True in self._sides:
            self._patiently(self._sides[True].silence)
        playing, self._playing = self._playing, None
        if playing:
            wait([playing[0]], STALL_S)
            self._patiently(playing[1].close)

    def close(self) -> None:
        if not self._hung:
            self._patiently(self._device.close)

    def _patiently(self, stop: Callable[[], None]) -> None:
        """Leaves behind a driver that hangs. What has been captured is still good."""
        if wait([in_background(stop)], STALL_S).not_done and not self._hung:
            self._hung = True
            warnings.warn(hang(self._address), RuntimeWarning, stacklevel=1)

    def _side(self, transmits: bool) -> SoapyFrontend:
        if self._hung:
            raise RadioError(hang(self._address))
        if transmits not in self._sides:
            side = SoapyFrontend(self._address, self._config, transmits, self._device)
            side.set_up(self._asked)
            self._sides[transmits] = side
        return self._sides[transmits]

    def _soon(self) -> int | None:
        """A time on the sample grid, so that a measured delay repeats."""
        if not self.timed:
            return None
        seconds = self._device.getHardwareTime() * 1e-9 + self._config.lead_time_s
        return round(round(seconds * self.rate) / self.rate * 1e9)

    def _prepare_to_send(self) -> Stream:
        self.silence()
        transmitter = self._side(True)
        with driver_errors(self._address, "cannot play"):
            stream = transmitter.new_stream()
        transmitter.go_live()
        return stream

    def _start_playing(
        self, stream: Stream, rows: ComplexArray, cyclic: bool, start_ns: int | None
    ) -> None:
        if cyclic:
            rows = np.tile(rows, -(-_FLUSH // rows.shape[1]))
        self._stopping.clear()

        def run() -> None:
            with driver_errors(self._address, "cannot play"):
                stream.activate()
                self._send(stream, rows, cyclic, start_ns)

        self._playing = in_background(run), stream

    def _finish_playing(self) -> None:
        assert self._playing is not None
        self._playing[0].result()
        self.silence()

    def _send(self, stream: Stream, rows: ComplexArray, cyclic: bool, start_ns: int | None) -> None:
        api, timed = self._api, start_ns is not None

        def write(part: list[ComplexArray]) -> Any:
            nonlocal start_ns
            flags = 0 if start_ns is None else api.SOAPY_SDR_HAS_TIME
            result = self._device.writeStream(
                stream.handle, part, len(part[0]), flags, start_ns or 0, _TIMEOUT_US
            )
            start_ns = None if result.ret > 0 else start_ns
            return result

        def send(samples: ComplexArray) -> None:
            self._transfer(samples, write, self._stopping)
            stream.read_status()
            for name, advice in _ADVICE.items():
                if stream.counts[name] and (name == "late_bursts" or not cyclic):
                    raise RadioError(f"{self._address} {advice}")
                if stream.counts.pop(name, 0):  # A cycle goes on after a gap.
                    warnings.warn(f"{self._address} {advice}", RuntimeWarning, stacklevel=1)

        zeros = np.zeros((len(rows), max(_FLUSH, stream.buffer)), np.complex64)
        if not timed:
            self._transfer(zeros[:, : stream.buffer], write, self._stopping)
            stream.read_status(starting=True)
        length = rows.shape[1] + _HIDDEN_BUFFERS * stream.buffer
        over = time.monotonic() + self._config.lead_time_s + length / self.rate
        send(rows)
        while cyclic and not self._stopping.is_set():
            send(rows)
        send(zeros)
        while time.monotonic() < over and not self._stopping.is_set():
            send(zeros[:, : stream.buffer])
        self._device.writeStream(
            stream.handle, list(zeros), 1, api.SOAPY_SDR_END_BURST, 0, _TIMEOUT_US
        )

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
                raise RadioError(f"{self._address} {_ADVICE['late_bursts']}")
            elif result not in (0, self._api.SOAPY_SDR_TIMEOUT, self._api.SOAPY_SDR_UNDERFLOW):
                raise RadioError(f"{self._address} has failed: {self._api.errToStr(result)}")
            elif time.monotonic() - moved > STALL_S:
                raise RadioError(f"{self._address} has stood still for {STALL_S:g} s")
