# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets of files and streams, written from docs/formats.md. Recordings depend on them."""

import hashlib
import math
import zlib
from functools import cache


def sealed(body):
    crc = zlib.crc32(body).to_bytes(4, "big")
    mask = hashlib.shake_128(crc).digest(len(body))
    return crc + bytes(a ^ b for a, b in zip(body, mask, strict=True))


@cache
def times(a, b):
    """In GF(256), modulo x^8 + x^4 + x^3 + x^2 + 1."""
    product = 0
    for bit in range(7, -1, -1):
        product <<= 1
        product ^= 0x11D * (product >> 8) ^ a * (b >> bit & 1)
    return product


@cache
def over(a, b):
    return next(c for c in range(256) if times(c, b) == a)


def point(share):
    return share if share < 2 else times(2, point(share - 1))


def share_of(pieces, share):
    """Lagrange's polynomial through the pieces, byte by byte."""
    xs, x, total = [point(n) for n in range(len(pieces))], point(share), bytes(len(pieces[0]))
    for own, piece in zip(xs, pieces, strict=True):
        above = below = 1
        for other in set(xs) - {own}:
            above, below = times(above, x ^ other), times(below, own ^ other)
        weight = over(above, below)
        total = bytes(t ^ times(weight, byte) for t, byte in zip(total, piece, strict=True))
    return total


def version_2_data(pieces, sequence):
    count = len(pieces)
    blocks = math.ceil(count / 125)
    row, column = sequence % count // blocks, sequence % count % blocks
    turn = hashlib.shake_128((sequence - column).to_bytes(5, "big")).digest(8)
    block = (column + int.from_bytes(turn, "big")) % min(blocks, count - row * blocks)
    own = pieces[block::blocks]
    return share_of(own, (sequence // count * len(own) + row) % 251)


def packet(content, sequence, length, version):
    digest, room = hashlib.sha256(content).digest(), length - 19
    sent = content + digest
    pieces = [sent[n : n + room].ljust(room, b"\0") for n in range(0, len(sent), room)]
    data = pieces[sequence % len(pieces)] if version == 1 else version_2_data(pieces, sequence)
    numbers = len(content).to_bytes(5, "big") + sequence.to_bytes(5, "big")
    return sealed(bytes([version]) + digest[:4] + numbers + data)


def stream_packet(sequence, data):
    """With no data, the mark of the end."""
    kind = b"\1" if data is None else b"\0"
    return sealed(b"\x81" + kind + sequence.to_bytes(5, "big") + (data or b""))
