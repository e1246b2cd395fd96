# SPDX-License-Identifier: GPL-3.0-or-later
"""The format of a stream's packets, which docs/formats.md specifies."""

from typing import NamedTuple

from .packets import seal, unseal

#: Version 1, with the top bit set to tell it from a file's packets.
_VERSION = 0x81
#: CRC, version, kind and sequence number.
OVERHEAD = 4 + 1 + 1 + 5


class StreamPacket(NamedTuple):
    #: The count of data packets before this one.
    sequence: int
    #: None marks the stream's end.
    data: bytes | None


def pack(packet: StreamPacket) -> bytes:
    header = bytes([_VERSION, packet.data is None]) + packet.sequence.to_bytes(5, "big")
    return seal(header + (packet.data or b""))


def unpack(raw: bytes) -> StreamPacket | None:
    """None if the packet is damaged, a file's, or of an unknown version or kind."""
    body = unseal(raw) if len(raw) >= OVERHEAD else None
    if body is None or body[0] != _VERSION or body[1] > 1:
        return None
    return StreamPacket(int.from_bytes(body[2:7], "big"), None if body[1] else body[7:])
