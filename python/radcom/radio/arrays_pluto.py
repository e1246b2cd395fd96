# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays on a Pluto, through pyadi-iio."""

import time
from contextlib import suppress
from typing import Any

import numpy as np

from .. import _checks
from .._checks import ComplexArray
from . import pluto
from .address import Address
from .config import Config
from .frontend import driver_errors

#: The samples that one of the device's buffers can hold, in all channels together.
_MAX_BUFFER = 1 << 22
#: The DMA takes whole words, and cannot cycle through very few.
_GRANULE, _MIN_BUFFER = 4, 1024


class _Side(pluto.PlutoFrontend):
    def __init__(
        self, address: Address, config: Config, transmits: bool, device: Any, survey: pluto.Survey
    ) -> None:
        super().__init__(address, config, transmits)
        self._context, self._survey = device.ctx, survey
        self.set_up(survey.rate)


class PlutoArrays:
    """Each array is one buffer of the device's, so a slow connection makes no gaps."""

    timed = False

    def __init__(self, address: Address, config: Config, rate: float) -> None:
        self._address, self._config = address, config
        self._device = device = pluto.connect(address)
        self._survey = pluto.Survey(address, device, rate)
        self._receiver = _Side(address, config, False, device, self._survey)
        self._transmitter: _Side | None = None
        self.rate = self._survey.rate
        # The driver wants them in order.
        self._order = np.argsort(config.channels)
        device.rx_enabled_channels = device.tx_enabled_channels = sorted(config.channels)

    def play(self, rows: ComplexArray, cyclic: bool) -> None:
        self._send(rows, cyclic)
        if not cyclic:
            time.sleep(rows.shape[1] / self.rate + self._config.lead_time_s)
            self.silence()

    def capture(self, count: int, play: ComplexArray | None) -> ComplexArray:
        device = self._device
        device.rx_buffer_size = self._buffer_size("count", count)
        try:
            with driver_errors(self._address, "cannot capture"):
                if play is not None:
                    self._prepare_to_send()
                    # The device fills a buffer from when it is made, and this makes it.
                    device._rx_init_channels()
                    self._send(play, cyclic=False)
                heard = np.atleast_2d(device.rx())[np.argsort(self._order), :count]
        finally:
            device.rx_destroy_buffer()  # One that was kept would give stale samples.
        if play is not None:
            self.silence()
        return (heard / pluto.ADC_SCALE).astype(np.complex64)

    def silence(self) -> None:
        if self._transmitter:
            self._transmitter.silence()
            with suppress(OSError):
                self._device.tx_destroy_buffer()

    def close(self) -> None:
        del self._device, self._receiver, self._transmitter

    def _buffer_size(self, name: str, count: int) -> int:
        most = _MAX_BUFFER // len(self._order)
        _checks.integer(f"{name} on a Pluto", count, 1, most)
        return max(-(-count // _GRANULE) * _GRANULE, _MIN_BUFFER)

    def _prepare_to_send(self) -> None:
        if self._transmitter is None:
            self._transmitter = _Side(self._address, self._config, True, self._device, self._survey)
        self._device.tx_destroy_buffer()
        self._transmitter.go_live()

    def _send(self, rows: ComplexArray, cyclic: bool) -> None:
        length, name = rows.shape[1], "the length of what is played"
        if cyclic:
            whole = int(np.lcm(length, _GRANULE))
            size = self._buffer_size(name, whole * -(-_MIN_BUFFER // whole))
            rows = np.tile(rows, size // length)
        else:  # The DAC holds the last sample that it was given.
            rows = np.pad(rows, ((0, 0), (0, self._buffer_size(name, length + 1) - length)))
        # pyadi-iio takes raw integers, and wraps those that are too large.
        parts = np.clip(np.rint(rows.view(np.float32) * pluto.DAC_SCALE), -32768, 32767)
        raw = parts.view(np.complex64)[self._order]
        self._prepare_to_send()
        with driver_errors(self._address, "cannot play"):
            self._device.tx_cyclic_buffer = cyclic
            self._device.tx(raw[0] if len(raw) == 1 else list(raw))
