# SPDX-License-Identifier: GPL-3.0-or-later
"""Data in the phase of a radar's FM pulses, after Sahin et al."""

from .base import chirp_code, pcfm, phase_changes
from .blocks import ReceiverBlock, TransmitterBlock
from .config import Config
from .modem import demodulate, modulate
from .receiver import Frame, receive
from .shaping import SHAPINGS
from .theory import available_bandwidth, bandwidth, bit_error_rate
from .transmitter import transmit

__all__ = [
    "SHAPINGS",
    "Config",
    "Frame",
    "ReceiverBlock",
    "TransmitterBlock",
    "available_bandwidth",
    "bandwidth",
    "bit_error_rate",
    "chirp_code",
    "demodulate",
    "modulate",
    "pcfm",
    "phase_changes",
    "receive",
    "transmit",
]
