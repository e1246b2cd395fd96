# SPDX-License-Identifier: GPL-3.0-or-later
"""Radar pulses and their trains, simulated scenes, and the processing that finds targets."""

from .blocks import GeneratorBlock, ProcessorBlock, SceneBlock
from .canceller import CancellerBlock, cancel
from .compression import compress
from .detection import Detection, cfar_threshold, detect
from .display import DisplayBlock
from .generator import Schedule, generate, pulse_samples, schedule
from .measures import Response, ambiguity, containment, response, spectrum
from .presets import PRESETS, preset
from .processing import WINDOWS, Processing, RangeDoppler, doppler, range_doppler
from .pulse import SHAPES, Pulse
from .scene import Scene, Target, echoes
from .train import Antenna, PulseTrain

__all__ = [
    "PRESETS",
    "SHAPES",
    "WINDOWS",
    "Antenna",
    "CancellerBlock",
    "Detection",
    "DisplayBlock",
    "GeneratorBlock",
    "Processing",
    "ProcessorBlock",
    "Pulse",
    "PulseTrain",
    "RangeDoppler",
    "Response",
    "Scene",
    "SceneBlock",
    "Schedule",
    "Target",
    "ambiguity",
    "cancel",
    "cfar_threshold",
    "compress",
    "containment",
    "detect",
    "doppler",
    "echoes",
    "generate",
    "preset",
    "pulse_samples",
    "range_doppler",
    "response",
    "schedule",
    "spectrum",
]
