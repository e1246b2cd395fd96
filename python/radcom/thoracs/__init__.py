# SPDX-License-Identifier: GPL-3.0-or-later
"""OFDM subcarriers inside FM noise radar pulses (THoRaCs), after Ravenscroft et al."""

from .blocks import ReceiverBlock, TransmitterBlock
from .config import Config
from .designer import METHODS, demodulate, design
from .equaliser import estimate_channel, zero_forcing
from .hopping import PLACEMENTS, hops
from .receiver import DECODERS, Frame, receive
from .theory import energy_share, noise_evm, symbol_error_rate
from .transmitter import transmit

__all__ = [
    "DECODERS",
    "METHODS",
    "PLACEMENTS",
    "Config",
    "Frame",
    "ReceiverBlock",
    "TransmitterBlock",
    "demodulate",
    "design",
    "energy_share",
    "estimate_channel",
    "hops",
    "noise_evm",
    "receive",
    "symbol_error_rate",
    "transmit",
    "zero_forcing",
]
