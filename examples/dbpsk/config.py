# SPDX-License-Identifier: GPL-3.0-or-later
"""What both ends agree on."""

from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._scheme import option

MAX_PACKET_BYTES = 4096
#: A frame is these 64 bits, a counter, a length, the CRC of all that, and the payload.
SYNC = bytes.fromhex("acdda4e2f28c20fc")
HEADER = np.dtype([("sync", "V8"), ("counter", ">u2"), ("length", ">u2"), ("crc", ">u2")])


@dataclass(frozen=True)
class Config:
    """A link of one bit a symbol."""

    samples_per_bit: int = option(4, "The length of a symbol.")
    sample_rate: float = option(2e6, "Samples a second.", "Hz")
    bits_per_symbol = 1

    def __post_init__(self) -> None:
        _checks.integer("samples_per_bit", self.samples_per_bit, 1, 64)
        _checks.number("sample_rate", self.sample_rate, 1, 1e12)
