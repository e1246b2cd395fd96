# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-correcting codes that the schemes share."""

from .blocks import DecoderBlock, EncoderBlock
from .packets import decode_packet, encode_packet
from .turbo import BLOCK_SIZES, turbo_decode, turbo_encode

__all__ = [
    "BLOCK_SIZES",
    "DecoderBlock",
    "EncoderBlock",
    "decode_packet",
    "encode_packet",
    "turbo_decode",
    "turbo_encode",
]
