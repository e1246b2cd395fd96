# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a little of what a session's receiver saw, for a figure."""

from functools import partial
from typing import Any

import numpy as np
import pmt

from .._checks import ComplexArray
from .._streams import ArraySink, MessageSink
from .session import Session

_SAMPLES, _POINTS = 3000, 12_000


class Probe:
    """Make it before the session runs."""

    def __init__(self, session: Session) -> None:
        self._input = ArraySink(limit=_SAMPLES)
        session.connect(session.radio, self._input)
        self._points: dict[str, list[complex]] = {"raw_symbols": [], "symbols": []}
        self._sinks = [
            MessageSink("probe", port, partial(_keep, kept)) for port, kept in self._points.items()
        ]
        for port, sink in zip(self._points, self._sinks, strict=True):
            session.msg_connect(session.receiver, port, sink, port)

    def seen(self) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """The first samples, and the first points with the radar and without it."""
        before, after = (np.array(kept, np.complex64) for kept in self._points.values())
        return self._input.samples, before, after


def _keep(kept: list[complex], message: Any) -> None:
    if len(kept) < _POINTS:
        kept += pmt.c32vector_elements(pmt.cdr(message))
