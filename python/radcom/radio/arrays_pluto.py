# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays on a Pluto, through pyadi-iio."""

import time
from contextlib import suppress

import numpy as np

from .. import _checks
from .._checks import ComplexArray
from . import pluto
from .address import Address
from .config import Config
from .drivers import driver_errors
from .frontend import Frontend

#: The samples that one of the device's buffers can hold, in all channels together.
_MAX_BUFFER = 1 << 22
#: The DMA takes whole words, and cannot cycle through very few.
_GRANULE, _MIN_BUFFER = 4, 1024
#: libiio's own. The device gives up on a buffer after half of the timeout.
_TIMEOUT_S = 5


class PlutoArrays:
    """Each array is one buffer of the device's, so a slow connection makes no gaps."""

    timed = False

    def __init__(self, address: Address, config: Config, rate: float) -> None:
        self._address, self._config, self._asked = address, config, rate
        self._receiver = pluto.PlutoFrontend(address, config, False, rate)
        self._transmitter: pluto.PlutoFrontend | None = None
        self._device = device = self._receiver.connection.device
        self.rate = self._receiver.rate
        # The driver wants them in order.
        self._order = np.argsort(config.channels)
        device.rx_enabled_channels = device.tx_enabled_channels = sorted(config.channels)

    @property
    def sides(self) -> list[Frontend]:
        return [self._receiver, *filter(None, [self._transmitter])]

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
                device.ctx.set_timeout(round(1000 * (_TIMEOUT_S + 2 * count / self.rate)))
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
            self._transmitter = pluto.PlutoFrontend(self._address, self._config, True, self._asked)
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
