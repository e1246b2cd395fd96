# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated path from a transmitter to a receiver, with radars in it."""

from .airs import AIRS, air
from .config import Config
from .fading import Echo
from .loopback import LoopbackBlock, loopback
from .mimo import MimoLoopbackBlock, mimo_loopback, mimo_matrix
from .radars import Radar, Recorded

__all__ = [
    "AIRS",
    "Config",
    "Echo",
    "LoopbackBlock",
    "MimoLoopbackBlock",
    "Radar",
    "Recorded",
    "air",
    "loopback",
    "mimo_loopback",
    "mimo_matrix",
]
