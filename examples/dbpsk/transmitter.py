# SPDX-License-Identifier: GPL-3.0-or-later
"""From packets to samples."""

from binascii import crc_hqx

import numpy as np

from .._checks import ComplexArray
from .config import HEADER, SYNC, Config


class Transmitter:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._counter = 0

    def frame(self, payload: bytes) -> ComplexArray:
        """Samples of unit power. After a first symbol, each bit of 1 turns the phase over."""
        header = np.array((SYNC, self._counter, len(payload), 0), HEADER)
        header["crc"] = crc_hqx(header.tobytes()[:-2], 0)
        self._counter = (self._counter + 1) % 4096
        bits = np.unpackbits(np.frombuffer(header.tobytes() + payload, np.uint8))
        symbols = np.cumprod(np.r_[1, 1 - 2.0 * bits])
        return np.repeat(symbols, self._config.samples_per_bit).astype(np.complex64)
