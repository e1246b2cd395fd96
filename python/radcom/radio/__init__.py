# SPDX-License-Identifier: GPL-3.0-or-later
"""What carries the samples: a USRP, a Pluto, a SoapySDR device, a recording or the loopback."""

from .blocks import SinkBlock, SourceBlock, TransceiverBlock
from .calibration import Calibration, calibrate
from .config import Config, RadioError, Status
from .device import Device

__all__ = [
    "Calibration",
    "Config",
    "Device",
    "RadioError",
    "SinkBlock",
    "SourceBlock",
    "Status",
    "TransceiverBlock",
    "calibrate",
]
