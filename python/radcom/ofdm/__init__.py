# SPDX-License-Identifier: GPL-3.0-or-later
"""An OFDM link that survives a radar, and the decoders of Nartasilpa et al."""

from .blocks import DecoderBlock, ReceiverBlock, TransmitterBlock
from .config import Config
from .decoder import METHODS, Decision, UnprovenWarning, decode
from .receiver import DECODERS, Frame, receive
from .theory import interference_table
from .transmitter import transmit

__all__ = [
    "DECODERS",
    "METHODS",
    "Config",
    "Decision",
    "DecoderBlock",
    "Frame",
    "ReceiverBlock",
    "TransmitterBlock",
    "UnprovenWarning",
    "decode",
    "interference_table",
    "receive",
    "transmit",
]
