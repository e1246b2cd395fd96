# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies between a transmitter's samples and a receiver's."""

from .blocks import TransceiverBlock

__all__ = ["TransceiverBlock"]
