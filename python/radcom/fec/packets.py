# SPDX-License-Identifier: GPL-3.0-or-later
"""Turbo-coded packets, for links that give soft bits. docs/fec.md specifies them."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._native import fec as _native

VERSION = 1
#: The version and the CRC.
_OVERHEAD = 1 + 3
_ITERATIONS = 8
MAX_PACKET_BYTES = 32763


def longest_packet(coded_bytes: int) -> int:
    """The bytes of payload that fit."""
    return coded_bytes // 2 - _OVERHEAD


def encode_packet(payload: bytes) -> bytes:
    """Adds a CRC, and codes at rate 1/2: n bytes become 2n + 8."""
    size = _checks.integer("the length of a packet", len(payload), 0, MAX_PACKET_BYTES)
    coded = _native.encode_transport_block(
        bytes([VERSION]) + bytes(payload), 16 * (size + _OVERHEAD), 1, 0
    )
    return np.packbits(coded).tobytes()


def decode_packet(soft_bits: ArrayLike) -> tuple[bytes, bool]:
    """The payload, and whether its CRC is good, from a soft bit for each coded bit.

    Soft bits are positive for a 1, with each byte's highest bit first.
    """
    values = np.asarray(soft_bits)
    size = longest_packet(values.size // 8)
    if values.dtype.kind not in "iuf" or values.ndim != 1 or values.size % 16 or size < 0:
        raise ValueError(
            "soft_bits must be 16n + 64 real numbers for n bytes, "
            f"not {values.dtype} {values.shape}"
        )
    _checks.integer("the length of a packet", size, 0, MAX_PACKET_BYTES)
    buffer = _native.SoftBuffer(1 + size)
    buffer.add(np.clip(np.nan_to_num(values.astype(float)), -1e15, 1e15), 1, 0)
    passed = buffer.decode(_ITERATIONS)
    whole = buffer.payload()
    return whole[1:], passed and whole[0] == VERSION
