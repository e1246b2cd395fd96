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
_COUNTER_PERIOD = 4096
_HEADER_BITS, _COPIES = 48, 3
_OPENING_BITS = _HEADER_BITS * _COPIES


class Header(NamedTuple):
    counter: int
    size: int


class FrameFormat:
    """Sync pulses of known bits, then data pulses: three copies of a header, and the payload."""

    def __init__(self, bits_per_pulse: int) -> None:
        self._width = bits_per_pulse
        self.sync = _mask(b"sync", SYNC_PULSES * bits_per_pulse).reshape(SYNC_PULSES, -1)
        self.header_pulses = self.data_pulses(0)

    def data_pulses(self, size: int) -> int:
        return -(-(_OPENING_BITS + 8 * size) // self._width)

    def encode(self, payload: bytes, counter: int) -> Bits:
        """The whole frame, of the shape (pulses, bits)."""
        counter %= _COUNTER_PERIOD
        fields = (VERSION << 28 | counter << 16 | len(payload)).to_bytes(4, "big")
        header = _unpack((fields + _crc(fields)) * _COPIES) ^ _mask(b"header", _OPENING_BITS)
        room = self.data_pulses(len(payload)) * self._width - _OPENING_BITS
        body = _mask(counter.to_bytes(2, "big"), room)
        body[: 8 * len(payload)] ^= _unpack(payload)
        return np.concatenate([self.sync.ravel(), header, body]).reshape(-1, self._width)

    def read_header(self, data: Bits) -> Header | None:
        """From the first data pulses. None if it is damaged, or of another version."""
        copies = (data.ravel()[:_OPENING_BITS] ^ _mask(b"header", _OPENING_BITS)).reshape(
            _COPIES, -1
        )
        for bits in (2 * copies.sum(axis=0) > _COPIES, *copies):
            raw = np.packbits(bits).tobytes()
            fields = int.from_bytes(raw[:4], "big")
            header = Header(fields >> 16 & 0xFFF, fields & 0xFFFF)
            if (
                _crc(raw[:4]) == raw[4:]
                and fields >> 28 == VERSION
                and header.size <= MAX_PACKET_BYTES
            ):
                return header
        return None

    def read_payload(self, data: Bits, header: Header) -> bytes:
        """From all data pulses."""
        body = data.ravel()[_OPENING_BITS:][: 8 * header.size]
        return np.packbits(body ^ _mask(header.counter.to_bytes(2, "big"), len(body))).tobytes()


def _unpack(raw: bytes) -> Bits:
    return np.unpackbits(np.frombuffer(raw, np.uint8))


def _mask(seed: bytes, count: int) -> Bits:
    return _unpack(hashlib.shake_128(seed).digest(count // 8 + 1))[:count]


def _crc(fields: bytes) -> bytes:
    return binascii.crc_hqx(fields, 0xFFFF).to_bytes(2, "big")
