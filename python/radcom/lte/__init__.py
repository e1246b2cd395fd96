# SPDX-License-Identifier: GPL-3.0-or-later
"""An LTE downlink: a link of our own, a scanner for real cells, and feedback under a radar."""

from .blocks import ReceiverBlock, TransmitterBlock
from .config import Config
from .csi.loop import LoopResult, simulate
from .csi.loop_blocks import AdaptiveTransmitterBlock, ReportingReceiverBlock
from .csi.messages import dual_overhead_bps
from .csi.network import FeedbackSinkBlock, FeedbackSourceBlock
from .csi.quality import CqiTable
from .csi.radar_tracker import RadarTracker
from .csi.sinr import (
    hit_symbols,
    hybrid_sinr,
    layer_sinr,
    max_min_distance,
    pilot_sinr,
    reconstructed_sinr,
    wideband_sinr,
)
from .csi.sinr_blocks import SinrBlock, WidebandBlock
from .csi.theory import accuracy, distance_cdf, overestimation_probability
from .receiver import Frame, receive
from .scanner import FoundCell, scan
from .transmitter import transmit

__all__ = [
    "AdaptiveTransmitterBlock",
    "Config",
    "CqiTable",
    "FeedbackSinkBlock",
    "FeedbackSourceBlock",
    "FoundCell",
    "Frame",
    "LoopResult",
    "RadarTracker",
    "ReceiverBlock",
    "ReportingReceiverBlock",
    "SinrBlock",
    "TransmitterBlock",
    "WidebandBlock",
    "accuracy",
    "distance_cdf",
    "dual_overhead_bps",
    "hit_symbols",
    "hybrid_sinr",
    "layer_sinr",
    "max_min_distance",
    "overestimation_probability",
    "pilot_sinr",
    "receive",
    "reconstructed_sinr",
    "scan",
    "simulate",
    "transmit",
    "wideband_sinr",
]
