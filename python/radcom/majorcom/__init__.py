# SPDX-License-Identifier: GPL-3.0-or-later
"""Data in the carriers and antennas of an agile phased-array radar, after Huang et al."""

from .blocks import ReceiverBlock, TransmitterBlock
from .caesar import Target, beam_pattern, echoes, find_targets, radar_grid
from .codebook import allocations, design, distances, embed, load_codebook, save_codebook
from .config import Config
from .decoder import METHODS
from .modem import decode, find_carriers, modulate, steering
from .radar_blocks import RadarBlock
from .receiver import Frame, receive
from .recovery import STARTS
from .theory import (
    dedicated_rate,
    rate,
    rate_approximation,
    rate_lower_bound,
    rate_upper_bound,
    word_count,
)
from .transmitter import transmit
from .words import Mapper

#: What `receive` takes as ``decoder``.
DECODERS = METHODS

__all__ = [
    "DECODERS",
    "METHODS",
    "STARTS",
    "Config",
    "Frame",
    "Mapper",
    "RadarBlock",
    "ReceiverBlock",
    "Target",
    "TransmitterBlock",
    "allocations",
    "beam_pattern",
    "decode",
    "dedicated_rate",
    "design",
    "distances",
    "echoes",
    "embed",
    "find_carriers",
    "find_targets",
    "load_codebook",
    "modulate",
    "radar_grid",
    "rate",
    "rate_approximation",
    "rate_lower_bound",
    "rate_upper_bound",
    "receive",
    "save_codebook",
    "steering",
    "transmit",
    "word_count",
]
