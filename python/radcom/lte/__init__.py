# SPDX-License-Identifier: GPL-3.0-or-later
"""An LTE downlink: a link of our own, and a scanner for real cells."""

from .blocks import ReceiverBlock, TransmitterBlock
from .config import Config
from .receiver import Frame, receive
from .scanner import FoundCell, scan
from .transmitter import transmit

__all__ = [
    "Config",
    "FoundCell",
    "Frame",
    "ReceiverBlock",
    "TransmitterBlock",
    "receive",
    "scan",
    "transmit",
]
