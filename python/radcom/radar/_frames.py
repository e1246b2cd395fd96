# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a packet into the bits of a run of pulses, and joins them again. See docs/cpm.md."""

import binascii
import hashlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]

VERSION = 1
MAX_PACKET_BYTES = 4096
SYNC_PULSES = 2
COUNTER_PERIOD = 4096
HEADER_BITS, _COPIES = 48, 3
_OPENING_BITS = HEADER_BITS * _COPIES


class Header(NamedTuple):
    counter: int
    size: int

    def bits(self) -> Bits:
        """With the version and the CRC."""
        fields = (VERSION << 28 | self.counter << 16 | self.size).to_bytes(4, "big")
        return unpack(fields + _crc(fields))

    def whitening(self, count: int) -> Bits:
        """What the payload's bits are XORed with."""
        return mask(self.counter.to_bytes(2, "big"), count)

    @classmethod
    def read(cls, bits: Bits) -> "Header | None":
        """None if it is damaged, or of another version."""
        fields = int.from_bytes(np.packbits(bits[:32]).tobytes(), "big")
        header = cls(fields >> 16 & 0xFFF, fields & 0xFFFF)
        whole = np.array_equal(header.bits(), bits) and header.size <= MAX_PACKET_BYTES
        return header if whole else None


class FrameFormat:
    """Sync pulses of known bits, then data pulses: three copies of a header, and the payload."""

    def __init__(self, bits_per_pulse: int) -> None:
        self._width = bits_per_pulse
        self.sync = mask(b"sync", SYNC_PULSES * bits_per_pulse).reshape(SYNC_PULSES, -1)
        self.header_pulses = self.data_pulses(0)

    def data_pulses(self, size: int) -> int:
        return -(-(_OPENING_BITS + 8 * size) // self._width)

    def encode(self, payload: bytes, counter: int) -> Bits:
        """The whole frame, of the shape (pulses, bits)."""
        header = Header(counter % COUNTER_PERIOD, len(payload))
        opening = np.tile(header.bits(), _COPIES) ^ mask(b"header", _OPENING_BITS)
        body = header.whitening(self.data_pulses(len(payload)) * self._width - _OPENING_BITS)
        body[: 8 * len(payload)] ^= unpack(payload)
        return np.concatenate([self.sync.ravel(), opening, body]).reshape(-1, self._width)

    def read_header(self, data: Bits) -> Header | None:
        """From the first data pulses. None if it is damaged, or of another version."""
        copies = (data.ravel()[:_OPENING_BITS] ^ mask(b"header", _OPENING_BITS)).reshape(
            _COPIES, -1
        )
        for bits in (2 * copies.sum(axis=0) > _COPIES, *copies):
            if header := Header.read(bits):
                return header
        return None

    def read_payload(self, data: Bits, header: Header) -> bytes:
        """From all data pulses."""
        body = data.ravel()[_OPENING_BITS:][: 8 * header.size]
        return np.packbits(body ^ header.whitening(len(body))).tobytes()


def unpack(raw: bytes) -> Bits:
    return np.unpackbits(np.frombuffer(raw, np.uint8))


def mask(seed: bytes, count: int) -> Bits:
    """Bits that look random, and are the same on every machine."""
    return unpack(hashlib.shake_128(seed).digest(count // 8 + 1))[:count]


def _crc(fields: bytes) -> bytes:
    return binascii.crc_hqx(fields, 0xFFFF).to_bytes(2, "big")
