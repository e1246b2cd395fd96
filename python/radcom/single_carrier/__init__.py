# SPDX-License-Identifier: GPL-3.0-or-later
"""The single-carrier decoders, constellations and link of Nartasilpa et al."""

from . import theory
from .blocks import DecoderBlock, ReceiverBlock, TransmitterBlock
from .config import Config
from .decoder import METHODS, decode, soft_bits
from .designer import design, design_largest
from .estimator import Estimate, estimate
from .receiver import Frame, receive
from .regions import plot_regions
from .transmitter import transmit

#: What `receive` takes as ``decoder``.
DECODERS = METHODS

__all__ = [
    "DECODERS",
    "METHODS",
    "Config",
    "DecoderBlock",
    "Estimate",
    "Frame",
    "ReceiverBlock",
    "TransmitterBlock",
    "decode",
    "design",
    "design_largest",
    "estimate",
    "plot_regions",
    "receive",
    "soft_bits",
    "theory",
    "transmit",
]
