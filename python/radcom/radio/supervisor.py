# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps watch on a device while its flowgraph runs."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

import pmt

from .._native.radio import ThreadWatch
from .._streams import MessageSink
from .config import LOG, RadioError
from .drivers import STALL_S, hang
from .port import Port

_POLL_S = 0.1


class Supervisor(MessageSink):
    """Starts and stops with ``gate``, the block between the driver and the flowgraph.

    It raises a transmitter's gain only while the flowgraph runs. Drivers wait for ever on a
    device that has gone, so it ends a stream that stands still, and leaves the cause in ``error``.
    """

    def __init__(self, port: Port, gate: Any) -> None:
        super().__init__(f"radcom_{port.address.kind}", "events", self._on_event)
        self._device, self._gate = port, gate
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._driver = ThreadWatch(port.block)
        self._stop_began, self._stop_ended = math.inf, False
        #: Called once the stream has ended.
        self.on_end: Callable[[], None] = lambda: None

    @property
    def hang(self) -> str | None:
        """What to say if the driver does not come back from stopping."""
        overdue = time.monotonic() - self._stop_began > STALL_S
        if not (overdue and (self._driver.running() or not self._stop_ended)):
            return None
        if self._device.transmits and not self._stop_ended:
            self._fail("does not answer, and may still be at its transmit gain. Unplug it")
        return hang(self._device.address)

    def start(self) -> bool:
        self._stopping.clear()
        self._stop_began, self._stop_ended = math.inf, False
        self._driver.begin()
        # Messages are handled only once all blocks have started.
        self._post(self._port, pmt.PMT_NIL)
        return True

    def stop(self) -> bool:
        self._stopping.set()
        self._stop_began = time.monotonic()
        if self._device.transmits:
            self._device.silence()
        if self._thread:
            self._thread.join()
        self._stop_ended = True
        self.error = self.error or self._device.error
        if self._gate.cut_off():
            self._fail("has gone: its stream broke off")
        self.on_end()
        return super().stop()

    def _on_event(self, event: Any) -> None:
        if not pmt.is_null(event):
            if self._device.note(event):
                self._gate.catch_up()
        elif not self._stopping.is_set():
            self._thread = threading.Thread(target=self._watch, daemon=True)
            try:
                if self._device.transmits:
                    self._device.go_live()
                self._device.begin()
            except RadioError as error:
                self.error = error
                LOG.error(error)
            self._thread.start()

    def _watch(self) -> None:
        seen, since = -1, time.monotonic() + self._device.config.lead_time_s
        while not self.error and not self._stopping.wait(_POLL_S):
            samples = self._gate.samples()
            if samples != seen or not self._gate.waiting():
                seen, since = samples, max(since, time.monotonic())
                if samples:
                    self._device.poll()
            elif time.monotonic() - since > STALL_S:
                verb = "taken" if self._device.transmits else "given"
                self._fail(f"has {verb} no samples for {STALL_S:g} s. Is it still connected?")
        if self.error and not self._device.transmits:
            self._gate.end_after(0)
        elif self.error:
            self._gate.abandon()

    def _fail(self, what: str) -> None:
        if self.error is None:
            self.error = RadioError(f"{self._device.address} {what}")
            LOG.error(self.error)
