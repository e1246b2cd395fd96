# SPDX-License-Identifier: GPL-3.0-or-later
"""Differential BPSK: a scheme to copy into ``python/radcom/``, and to start your own from."""

from .blocks import ReceiverBlock, TransmitterBlock
from .config import Config

__all__ = ["Config", "ReceiverBlock", "TransmitterBlock"]
