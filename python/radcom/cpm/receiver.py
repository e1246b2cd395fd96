# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to packets."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import ComplexArray
from .._link_parts import BaseFrame
from .._native.radar import PulseTracker
from ..radar._finder import PulseFinder, Sighting
from ..radar._frames import SYNC_PULSES, Bits, FrameFormat, Header
from ..radar._history import History, Waiting
from ..radar._listener import Listener
from .config import Config, modem
from .transmitter import Mapper

#: Pulses are decoded in groups, each shorter than what the tracker has seen, up to this many.
_MAX_GROUP = 32
#: A pulse whose bits differ from a sync pulse's in at most this share is taken for one.
_SYNC_ERRORS = 0.2


@dataclass(frozen=True, eq=False)
class Frame(BaseFrame):
    """One frame whose header was read.

    Attributes:
        payload: As decoded. It may hold errors.
        counter: The transmitter's count of frames, modulo 4096.
        start: Where its first pulse starts, in samples and fractions of one.
        frequency_offset_hz: How much higher the transmitter's carrier is.
        snr_db: Signal over noise in each sample of a pulse.
        clock_offset_ppm: How much faster the transmitter's sample clock runs.
        symbols: A sample from each symbol, at unit gain and with the base removed.
        raw_symbols: The same samples with the base left in.
    """

    clock_offset_ppm: float
    symbols: ComplexArray = field(repr=False)
    raw_symbols: ComplexArray = field(repr=False)


def receive(samples: ArrayLike, config: Config | None = None) -> list[Frame]:
    """Finds and decodes every frame in ``samples``.

    The receiver finds timing, clock error, carrier offset and DC itself, and each pulse's phase.

    Args:
        samples: At any level. NaN and infinity cost at most the frame that they touch.
        config: The transmitter's.
    """
    stream = _checks.complex_array("samples", samples, ("samples",), finite=False)
    return Receiver(_checks.config(config, Config)).listen(stream)


class _Pulses(NamedTuple):
    """What was read from a run of pulses, one row each."""

    bits: Bits
    #: 0 for a pulse that was not where the tracker expected it.
    gains: ComplexArray
    points: ComplexArray


class Receiver(Listener[Frame]):
    def __init__(self, config: Config) -> None:
        self._modem, self._mapper = modem(config), Mapper(config.orders)
        self._config = config
        self._format = FrameFormat(config.bits_per_pulse)
        self._sync = self._modem.encode(self._mapper.digits(self._format.sync))
        finder = PulseFinder(
            self._sync[0],
            lag=round(config.pulse_samples / config.symbols),
            # Within the shortest frame, so that a frame comes out even if nothing follows it.
            window=min(SYNC_PULSES + 1, 16 * config.pulse_samples // config.pri_samples + 1)
            * config.pri_samples,
        )
        self._symbol_ends = (np.cumsum(self._modem.shaper.counts) - 1)[self._modem.orders > 1]
        self._stream = History(hold_ends=True)
        super().__init__(partial(finder.search, self._stream), self._stream, config.pulse_samples)

    def _follow(self, sighting: Sighting) -> Waiting[int | None]:
        tracker = yield from self._lock(sighting)
        return None if tracker is None else (yield from self._read_frame(tracker))

    def _lock(self, sighting: Sighting) -> Waiting[PulseTracker | None]:
        """At a small h every pulse looks like the sync pulse, and only its bits tell."""
        config = self._config
        tracker = PulseTracker(*sighting, config.pulse_samples, config.pri_samples)
        first = yield from self._cut(tracker, 0, 1)
        digits = self._modem.decode(first * tracker.learn(0, first, self._sync[:1]).conj())
        if not self._is_sync(self._mapper.bits(digits))[0]:
            return None
        for _ in range(2):
            pulses = yield from self._cut(tracker, 0, SYNC_PULSES)
            tracker.learn(0, pulses, self._sync)
        return tracker

    def _read_frame(self, tracker: PulseTracker) -> Waiting[int]:
        """Returns where the search goes on."""
        opening = SYNC_PULSES + self._format.header_pulses
        head = yield from self._read(tracker, SYNC_PULSES, opening)
        header = self._format.read_header(_join(head).bits)
        if header is None:
            return round(tracker.start_of(0)) + self._config.pulse_samples
        end = SYNC_PULSES + self._format.data_pulses(header.size)
        rest = yield from self._read(tracker, opening, end)
        pulses = _join(head + rest)
        last_sample = round(tracker.start_of(end - 1)) + self._config.pulse_samples
        if last_sample - 1 <= self._stream.end:
            self._frames.append(self._frame(header, pulses, tracker))
        # If samples were lost, the next frame began before this one seemed to end.
        (doubtful,) = np.nonzero((pulses.gains == 0) | self._is_sync(pulses.bits))
        if len(doubtful):
            return round(tracker.start_of(SYNC_PULSES + doubtful[0] - 1))
        return last_sample

    def _read(self, tracker: PulseTracker, first: int, end: int) -> Waiting[list[_Pulses]]:
        groups = []
        while first < end:
            count = min(end - first, first - 1, _MAX_GROUP)
            pulses = yield from self._cut(tracker, first, count)
            digits = self._modem.decode(pulses, find_phase=True)
            gains = tracker.learn(first, pulses, self._modem.encode(digits))
            groups.append(_Pulses(self._mapper.bits(digits), gains, pulses[:, self._symbol_ends]))
            first += count
        return groups

    def _cut(self, tracker: PulseTracker, first: int, count: int) -> Waiting[ComplexArray]:
        samples = yield from self._stream.wait(*tracker.span(first, count))
        return tracker.cut(samples, first, count)

    def _is_sync(self, bits: Bits) -> NDArray[np.bool_]:
        return (bits != self._format.sync[0]).sum(axis=1) <= _SYNC_ERRORS * bits.shape[1]

    def _frame(self, header: Header, pulses: _Pulses, tracker: PulseTracker) -> Frame:
        present = pulses.gains != 0
        points = pulses.points[present] / pulses.gains[present, None]
        return Frame(
            self._format.read_payload(pulses.bits, header),
            header.counter,
            tracker.start_of(0),
            tracker.frequency * self._config.sample_rate,
            tracker.snr_db,
            (self._config.pri_samples / tracker.interval - 1) * 1e6,
            (points * self._modem.base[self._symbol_ends].conj()).ravel(),
            points.ravel(),
        )


def _join(groups: list[_Pulses]) -> _Pulses:
    return _Pulses(*map(np.concatenate, zip(*groups, strict=True)))
