# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins a loopback sink to a loopback source, which have no wire between them."""

import queue
import threading
import weakref
from contextlib import suppress
from typing import Any

import numpy as np
from gnuradio import gr

from .._checks import ComplexArray
from .._native.streams import has_ended
from .._streams import KeptAlive

#: A block that waits in Python cannot be interrupted, so it goes back to the scheduler this often.
_PATIENCE_S = 0.05


class Cable:
    """The two ends pair up in the order in which they are made."""

    _loose: "weakref.ref[Cable] | None" = None

    def __init__(self, channels: int) -> None:
        self.channels = channels
        self.ends: set[str] = set()
        self.pieces: queue.Queue[ComplexArray] = queue.Queue(8)
        #: Set once the sink's stream has ended, and while the source is not running.
        self.spent, self.unheard = threading.Event(), threading.Event()

    @classmethod
    def plug(cls, end: str, channels: int) -> "Cable":
        cable = cls._loose and cls._loose()
        if cable and end not in cable.ends and not (cable.spent.is_set() or cable.unheard.is_set()):
            if cable.channels != channels:
                raise ValueError(
                    f"the loopback's {end} has {channels} channels, but its other end has "
                    f"{cable.channels}"
                )
            cls._loose = None
        else:
            cable = cls(channels)
            cls._loose = weakref.ref(cable)
        cable.ends.add(end)
        return cable


class CableSink(KeptAlive, gr.sync_block):
    """With no source to hear them, its samples are dropped."""

    def __init__(self, channels: int) -> None:
        super().__init__("radcom_cable_sink", [np.complex64] * channels, None)
        self._cable = Cable.plug("sink", channels)
        weakref.finalize(self, self._cable.spent.set)

    def start(self) -> bool:
        self._cable.spent.clear()
        return True

    def stop(self) -> bool:
        if has_ended(self.gateway):
            self._cable.spent.set()
        return True

    def work(self, inputs: list[ComplexArray], _outputs: Any) -> int:
        if "source" in self._cable.ends and not self._cable.unheard.is_set():
            try:
                self._cable.pieces.put(np.array(inputs), timeout=_PATIENCE_S)
            except queue.Full:
                return 0
        return len(inputs[0])


class CableSource(KeptAlive, gr.sync_block):
    """Ends when the sink does. With no sink it gives zeros."""

    def __init__(self, channels: int) -> None:
        super().__init__("radcom_cable_source", None, [np.complex64] * channels)
        self._cable = Cable.plug("source", channels)
        self._rest = np.empty((channels, 0), np.complex64)

    def start(self) -> bool:
        self._cable.unheard.clear()
        return True

    def stop(self) -> bool:
        self._cable.unheard.set()
        return True

    def work(self, _inputs: Any, outputs: list[ComplexArray]) -> int:
        if "sink" not in self._cable.ends:
            self._rest = np.zeros((len(outputs), len(outputs[0])), np.complex64)
        if not self._rest.size:
            if self._cable.spent.is_set() and self._cable.pieces.empty():
                return -1
            with suppress(queue.Empty):
                self._rest = self._cable.pieces.get(timeout=_PATIENCE_S)
        count = min(self._rest.shape[1], len(outputs[0]))
        for output, row in zip(outputs, self._rest, strict=True):
            output[:count] = row[:count]
        self._rest = self._rest[:, count:]
        return count
