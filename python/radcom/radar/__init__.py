# SPDX-License-Identifier: GPL-3.0-or-later
"""Radar pulses, pulse trains, and the standard test waveforms."""

from .blocks import GeneratorBlock
from .generator import Schedule, generate, pulse_samples, schedule
from .presets import PRESETS, preset
from .pulse import SHAPES, Pulse
from .train import Antenna, PulseTrain

__all__ = [
    "PRESETS",
    "SHAPES",
    "Antenna",
    "GeneratorBlock",
    "Pulse",
    "PulseTrain",
    "Schedule",
    "generate",
    "preset",
    "pulse_samples",
    "schedule",
]
