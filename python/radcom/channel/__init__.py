# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated path from a transmitter to a receiver, with a radar in it."""

from .config import Config
from .loopback import LoopbackBlock, loopback
from .mimo import MimoLoopbackBlock, mimo_loopback, mimo_matrix

__all__ = [
    "Config",
    "LoopbackBlock",
    "MimoLoopbackBlock",
    "loopback",
    "mimo_loopback",
    "mimo_matrix",
]
