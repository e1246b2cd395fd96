# SPDX-License-Identifier: GPL-3.0-or-later
"""Radar and communications in one band.

The public interface is what each package lists in ``__all__``.
"""

from . import channel, constellation, link, ofdm, radar, radio

__version__ = "0.1.0"
__all__ = ["channel", "constellation", "link", "ofdm", "radar", "radio"]
