# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to packets."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import ComplexArray
from .._link_parts import BaseFrame
from ..radar._finder import PulseFinder, Sighting
from ..radar._history import History, Waiting
from ..radar._listener import Listener
from .acquisition import Cutter, lock
from .config import Config
from .frames import PILOTS, Layout
from .reader import Reader

DECODERS = ("tracking", "paper")


@dataclass(frozen=True, eq=False)
class Frame(BaseFrame):
    """One frame whose header was read.

    Attributes:
        payload: As decoded. It may hold errors.
        counter: The transmitter's count of frames, modulo 4096.
        start: The sample at which the strongest path of its first pulse arrives.
        frequency_offset_hz: How much higher the transmitter's carrier is.
        snr_db: Signal over noise in each sample of its first pilots, up to 50 dB.
        clock_offset_ppm: How much faster the transmitter's sample clock runs.
        soft_bits: ln P(1)/P(0) of each bit of the payload, highest first. 0 in a lost pulse.
        symbols: Shape (pulses, subcarriers): the payload's points, padding included.
            They are 0 in a lost pulse.
        raw_symbols: The same points straight from the equaliser, with the phase left to turn.
    """

    clock_offset_ppm: float
    soft_bits: NDArray[np.float32] = field(repr=False)
    symbols: ComplexArray = field(repr=False)
    raw_symbols: ComplexArray = field(repr=False)


def receive(
    samples: ArrayLike, config: Config | None = None, *, decoder: str = "tracking"
) -> list[Frame]:
    """Finds and decodes every frame in ``samples``.

    The receiver finds timing, clock error, carrier offset, DC and the channel itself.

    Args:
        samples: At any level. NaN and infinity cost at most the frame that they touch.
        config: The transmitter's.
        decoder: ``tracking`` follows phase, timing and gain on every pulse. ``paper`` takes the
            step in phase from the first two pilots, and starts again from each later one.
    """
    stream = _checks.complex_array("samples", samples, ("samples",), finite=False)
    return Receiver(_checks.config(config, Config), decoder).listen(stream)


class Receiver(Listener[Frame]):
    def __init__(self, config: Config, decoder: str) -> None:
        self._layout, self._config = Layout(config), config
        self.set_decoder(decoder)
        pilot = self._layout.pilots[0].astype(np.complex64)
        finder = PulseFinder(pilot, 2 * config.oversampling, PILOTS * config.pri_samples)
        self._stream = History(hold_ends=True)
        super().__init__(partial(finder.search, self._stream), self._stream, config.pulse_samples)

    def set_decoder(self, decoder: str) -> None:
        self._tracks = _checks.choice("decoder", decoder, DECODERS) == "tracking"

    def _follow(self, sighting: Sighting) -> Waiting[int | None]:
        layout, config = self._layout, self._config
        cutter = Cutter(self._stream, config, sighting.start)
        found = yield from lock(cutter, layout, sighting)
        if found is None:
            return None
        reader = Reader(cutter, layout, found, self._tracks)
        opening = yield from reader.read(layout.header_bins, layout.header_qam)
        header = layout.read_header(opening.points, opening.weights)
        if header is None:
            return sighting.start + config.pulse_samples
        body = yield from reader.read(layout.payload_bins(header), layout.payload_qam)
        if reader.end - 1 <= self._stream.end:
            soft_bits = layout.read_payload(body.points, body.weights, header)
            frame = Frame(
                np.packbits(soft_bits > 0).tobytes(),
                header.counter,
                sighting.start,
                found.frequency * config.sample_rate,
                10 * math.log10(found.equaliser.signal / found.equaliser.noise),
                -1e6 * reader.drift / config.pri_samples,
                soft_bits,
                body.points.astype(np.complex64),
                body.raw.astype(np.complex64),
            )
            self._frames.append(frame)
        # If samples were lost, the next frame began before this one seemed to end.
        return reader.last_sound
