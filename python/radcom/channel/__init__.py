# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated path from a transmitter to a receiver, with a radar in it."""

from .config import Config
from .loopback import LoopbackBlock, loopback

__all__ = ["Config", "LoopbackBlock", "loopback"]
