# SPDX-License-Identifier: GPL-3.0-or-later
"""One line on how a running link is doing."""

import math
import statistics
import time
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pmt

from .. import _units
from .._streams import MessageSink
from .blocks import PacketSink

_PERIOD_S = 1.0
#: The latest frames and pulses that a line is made from. More pulses take longer to sort.
_FRAMES, _PULSES = 64, 256
_MOST_RADARS = 3
#: How far the receiver may misplace a pulse, in samples.
_SLACK = 2.0


class _Counts(NamedTuple):
    samples: int = 0
    useful_bytes: int = 0
    good: int = 0
    lost: int = 0


class Gauge(MessageSink):
    """Reads the metadata on its port ``packets``, beside the ``sink`` that takes their payloads.

    ``samples`` gives the count that the receiver has been given. Rates are by that clock, so a
    recording or a simulation shows what it would on the air.
    """

    def __init__(self, sink: PacketSink, samples: Callable[[], int], sample_rate: float) -> None:
        super().__init__("radcom_gauge", "packets", self._note)
        self._sink, self._samples, self._sample_rate = sink, samples, sample_rate
        self._frames: deque[Any] = deque(maxlen=_FRAMES)
        self._before, self._line, self._due = _Counts(), "waiting for packets", 0.0

    def line(self) -> str:
        """`measure`, taken anew once a second."""
        if self._sink._tally.frames and time.monotonic() >= self._due:
            self._line, self._due = self.measure(), time.monotonic() + _PERIOD_S
        return self._line

    def measure(self) -> str:
        """Goodput, losses, SNR and radars, since the last time."""
        tally, taken = self._sink._tally, (self._frames.popleft() for _ in range(len(self._frames)))
        frames = [pmt.to_python(fields) or {} for fields in taken]
        now = _Counts(self._samples(), self._sink._useful_bytes, tally.good, tally.lost)
        new = _Counts(*(max(a - b, 0) for a, b in zip(now, self._before, strict=True)))
        self._before = now
        goodput = 8 * new.useful_bytes * self._sample_rate / max(new.samples, 1)
        share = f"{new.lost / max(new.good + new.lost, 1):.0%} lost"
        parts = [_units.show(float(f"{goodput:.3g}"), "bit/s"), f"{share} ({now.lost:,} in all)"]
        if levels := _finite(frames, "snr_db"):
            parts.append(f"SNR {statistics.median(levels):.0f} dB")
        return ", ".join([*parts, *self._radars(frames)])

    def _note(self, message: Any) -> None:
        self._frames.append(pmt.car(message))

    def _radars(self, frames: list[dict[str, Any]]) -> list[str]:
        """Nothing if the scheme's receiver does not look for any."""
        if levels := _finite(frames, "inr_db"):
            return [f"radar {statistics.median(levels):.0f} dB over the noise"]
        starts = [start for frame in frames for start in frame.get("pulse_starts", ())]
        if not starts:
            return ["no radar"] * any("pulse_starts" in f or "inr_db" in f for f in frames)
        intervals = [
            " + ".join(_units.show(float(f"{n / self._sample_rate:.3g}"), "s") for n in train[:3])
            + " + ..." * (len(train) > 3)
            for train in _trains(np.sort(starts)[-_PULSES:])
        ]
        return [f"radar every {text}" for text in intervals] or ["radar pulses with no steady beat"]


def _finite(frames: list[dict[str, Any]], key: str) -> list[float]:
    return [frame[key] for frame in frames if math.isfinite(frame.get(key, math.nan))]


def _trains(starts: np.ndarray) -> list[tuple[float, ...]]:
    """The intervals of each radar, in samples."""
    from ..sensing import timing  # Slow to import, and only a terminal needs it.

    # Two frames can both tell of a pulse on their border.
    starts = starts[np.diff(starts, prepend=-np.inf) > _SLACK]
    found: list[tuple[float, ...]] = []
    while len(starts) >= 3 and len(found) < _MOST_RADARS:
        pulses = timing.Arrivals(starts, np.full(len(starts), _SLACK), np.ones(len(starts), bool))
        train = timing.periodic(pulses) or timing.jittered(pulses)
        if train is None:
            break
        found.append(train.intervals)
        starts = np.delete(starts, train.members)
    return found
