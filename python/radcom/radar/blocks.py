# SPDX-License-Identifier: GPL-3.0-or-later
"""The radar's GNU Radio blocks."""

from dataclasses import astuple
from typing import Any

import numpy as np

from .. import _checks
from .._checks import ComplexArray
from .._native import radar as _native
from .._native.streams import StreamProcessor
from ._history import History
from .detection import checked_rate, detect
from .processing import Processing, range_doppler
from .sampling import native_train
from .scene import Scene, Simulator
from .train import PulseTrain


class GeneratorBlock(_native.Generator):
    """An endless ``complex64`` stream with the samples of `generate`.

    A ``radar_pulse`` tag on each pulse's first sample holds ``index``, ``start_s``, ``width_s``,
    ``offset_hz`` and ``gain``. The message port ``command`` takes a dictionary with any of
    ``amplitude``, ``pri_s`` and ``offset_hz``.
    """

    def __init__(self, train: PulseTrain, sample_rate: float, amplitude: float = 1.0) -> None:
        super().__init__(
            native_train(train, sample_rate), _checks.number("amplitude", amplitude, 0, 1e15)
        )
        self._sample_rate = sample_rate

    def set_train(self, train: PulseTrain) -> None:
        """Takes effect from the next pulse, which is timed from the last one."""
        self._set_train(native_train(train, self._sample_rate))

    def set_amplitude(self, amplitude: float) -> None:
        """Takes effect from the next pulse."""
        self._set_amplitude(_checks.number("amplitude", amplitude, 0, 1e15))


class SceneBlock(StreamProcessor):
    """`echoes` as a block, from the transmitter's ``complex64`` stream to the receiver's."""

    def __init__(self, scene: Scene, sample_rate: float) -> None:
        simulator = Simulator(scene, sample_rate)
        super().__init__("radcom_radar_scene", simulator.push, sample_rate, has_output=True)
        self._simulator = simulator

    def set_scene(self, scene: Scene) -> None:
        """Time runs on: the new targets are where they would be by now."""
        self._simulator.set_scene(scene)


class ProcessorBlock(StreamProcessor):
    """`range_doppler` and `detect` as a block. Its inputs are what was sent and what was received.

    Both streams start with the first pulse. Each map gives a PDU of ``float32`` on two ports.
    ``detections`` has ``range_m``, ``speed_mps`` and ``snr_db`` for one target after the other.
    ``map`` has the power, one speed after the other, with ``range_m``, ``speed_mps`` and
    ``detections`` in its metadata. Both have ``start``, the position of the map's first sample.
    A restart of the flowgraph costs the map that it falls in, and the two streams stay in step.
    """

    def __init__(self, processing: Processing, false_alarm_rate: float = 1e-6) -> None:
        maps = _Maps(_checks.instance("processing", processing, Processing))
        ports = ["detections", "map"]
        super().__init__(
            "radcom_radar_processor",
            maps.push,
            processing.sample_rate,
            2,
            ports=ports,
            skip=maps.skip,
        )
        self._maps = maps
        self.set_false_alarm_rate(false_alarm_rate)

    def set_processing(self, processing: Processing) -> None:
        """Takes effect from the next map. ``pri_samples`` must stay."""
        pri = self._maps.processing.pri_samples
        if _checks.instance("processing", processing, Processing).pri_samples != pri:
            raise ValueError(f"pri_samples cannot change from {pri} to {processing.pri_samples}")
        self._maps.processing = processing

    def set_false_alarm_rate(self, false_alarm_rate: float) -> None:
        self._maps.false_alarm_rate = checked_rate(false_alarm_rate)


class _Maps:
    """Cuts two streams into maps."""

    def __init__(self, processing: Processing) -> None:
        self.processing, self.false_alarm_rate = processing, 0.0
        self._sent, self._received, self._start = History(), History(), 0

    def skip(self, count: int) -> None:
        """The next map starts with a whole pulse, and holds no echo of one from before the gap."""
        for stream in (self._sent, self._received):
            stream.append(np.zeros(count, np.complex64))
        pri = self.processing.pri_samples
        self._start += ((self._sent.end - self._start) // pri + 2) * pri

    def push(self, sent: ComplexArray, received: ComplexArray, last: bool) -> list[Any]:
        self._sent.append(sent)
        self._received.append(received)
        pdus, how = [], self.processing
        while self._start + how.samples <= self._sent.end:
            pdus += self._pdus(self._start, how)
            self._start += how.samples
        if last:
            self._start = self._sent.end
        self._sent.forget_before(self._start)
        self._received.forget_before(self._start)
        return pdus

    def _pdus(self, start: int, how: Processing) -> list[Any]:
        sent = self._sent.read(start, how.samples)
        if not sent.reshape(how.pulses, -1)[:, : how.pulse_samples].any():
            return []
        image = range_doppler(sent, self._received.read(start, how.samples), how)
        found = np.ravel([astuple(each) for each in detect(image, self.false_alarm_rate)])
        axes = {"range_m": image.range_m, "speed_mps": image.speed_mps, "detections": found}
        return [
            ("detections", start, {"start": start}, found),
            ("map", start, {"start": start, **axes}, image.power.ravel()),
        ]
