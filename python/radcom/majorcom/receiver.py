# SPDX-License-Identifier: GPL-3.0-or-later
"""From the receive antennas' samples to packets."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from .._link_parts import BaseFrame
from .._native import majorcom as _native
from ..radar._frames import Bits, FrameFormat, Header
from ..radar._history import Histories, Waiting
from ..radar._listener import Listener
from .config import FALLBACKS, Config, narrowed
from .decoder import METHODS, Decoder
from .finder import Finder, Sighting
from .pilots import shifts
from .ranking import Integers
from .recovery import Complexes
from .tracker import Tracker, estimate_channel

#: Pulses are decoded in groups, each no longer than what went before, up to this many samples.
_GROUP_SAMPLES, _MIN_GROUP = 8192, 8
#: A group whose gain is below this was not where the tracker expected it.
_LOST = 0.6
#: So many decoded pulses in a row that are the first pilots are taken for a new frame.
_ECHO = 12


@dataclass(frozen=True, eq=False)
class Frame(BaseFrame):
    """One frame whose header was read.

    Attributes:
        payload: As decoded. It may hold errors.
        counter: The transmitter's count of frames, modulo 4096.
        start: Where its first pulse starts, in samples and fractions of one.
        frequency_offset_hz: How much higher the transmitter's carrier is.
        snr_db: Signal over noise in each sample of a pulse, as a mean over the receive antennas.
        antennas: How many sent it: fewer than the config's, if the transmitter fell back.
        words: (pulses, antennas): each antenna's carrier, after the pilots.
        channel: (carriers, receivers, antennas), with the weights in it.
        symbols: For each carrier in use in each pulse, its gain over what was expected: near 1.
        raw_symbols: Its amplitude at the first receive antenna, at unit mean power.
    """

    antennas: int
    words: Integers = field(repr=False)
    channel: ComplexArray = field(repr=False)
    symbols: ComplexArray = field(repr=False)
    raw_symbols: ComplexArray = field(repr=False)


def receive(
    samples: ArrayLike, config: Config | None = None, *, decoder: str = "ml"
) -> list[Frame]:
    """Finds and decodes every frame in ``samples``.

    The receiver finds timing, clock error, carrier offset, DC and the channel itself.

    Args:
        samples: (receive antennas, samples), with any number of antennas and at any level. NaN and
            infinity cost at most the frame that they touch.
        config: The transmitter's.
        decoder: One of `DECODERS`.
    """
    rows = _checks.channel_array("samples", samples, None, finite=False)
    config = replace(_checks.config(config, Config), receive_antennas=len(rows))
    return Receiver(config, decoder).listen(rows)


class Receiver(Listener[Frame]):
    def __init__(self, config: Config, decoder: str) -> None:
        self._modes = [config, *(narrowed(config, n) for n in FALLBACKS if n < config.antennas)]
        self.set_decoder(decoder)
        self._streams = Histories(config.receive_antennas)
        self._meter = _native.CarrierMeter(config.carriers, config.cycles)
        search = partial(Finder(self._modes).search, self._streams)
        super().__init__(search, self._streams, config.pulse_samples)

    def set_decoder(self, decoder: str) -> None:
        _checks.choice("decoder", decoder, METHODS)
        self._decoders = [Decoder(mode.mapper, decoder) for mode in self._modes]

    def _follow(self, sighting: Sighting) -> Waiting[int | None]:
        config, decoder = self._modes[sighting.mode], self._decoders[sighting.mode]
        layout, tracker = (
            FrameFormat(config.bits_per_symbol),
            Tracker(config, self._streams, self._meter, sighting),
        )
        heard, words = [(yield from tracker.lock())], [tracker.pilots]
        done = opening = len(tracker.pilots)
        longest = max(_GROUP_SAMPLES // config.period_samples, _MIN_GROUP)
        end, header, lost = opening + layout.header_pulses, None, []
        while done < end:
            count = min(done, longest)
            count = end - done if end - done < count + _MIN_GROUP else count
            group = yield from tracker.read(done, count)
            words.append(_decide(decoder, group, tracker.channel, done - opening))
            group, gain = tracker.follow(done, group, words[-1])
            heard.append(group)
            lost += [done] if gain < _LOST else []
            done += count
            if done == end and header is None:
                header = layout.read_header(_bits(config, np.vstack(words[1:])))
                if header is None:
                    return None
                end = opening + layout.data_pulses(header.size)

        assert header
        onward = round(float(tracker.position(end - 1))) + config.pulse_samples
        decided = np.vstack(words)
        if onward - 1 <= self._streams.end:
            self._frames.append(_frame(config, decoder, tracker, header, np.vstack(heard), decided))
        # If samples were lost, the next frame began before this one seemed to end.
        lowest = decided.min(axis=1)
        echoes = np.flatnonzero(lowest[1 : 1 - _ECHO] == lowest[0])
        runs = lowest[echoes[:, None] + np.arange(1, _ECHO + 1)]
        lost += echoes[(runs == lowest[:_ECHO]).all(axis=1)].tolist()
        if lost:
            return round(tracker.start) + max(min(lost) - longest, opening) * config.period_samples
        # Fewer of its pilots than that would go unseen.
        return onward - _ECHO * config.period_samples


def _decide(decoder: Decoder, heard: Complexes, channel: Complexes, first: int) -> Integers:
    """The words as they were on the air, for the data pulses from ``first`` on."""
    moved = shifts(len(channel))[first : first + len(heard)]
    return (decoder.decide_shifted(heard, channel, moved) + moved[:, None]) % len(channel)


def _bits(config: Config, words: Integers) -> Bits:
    unshifted = words - shifts(config.carriers)[: len(words), None]
    return config.mapper._look_up(unshifted % config.carriers)


def _frame(
    config: Config,
    decoder: Decoder,
    tracker: Tracker,
    header: Header,
    heard: Complexes,
    words: Integers,
) -> Frame:
    """Estimates the channel again with the data as pilots, and decodes once more."""
    channel = estimate_channel(heard, words, tracker.noise)
    heard = heard[len(tracker.pilots) :]
    words = _decide(decoder, heard, channel, 0)
    _, matches, power, firsts = _native.compare(heard, words, channel)
    power += 1e-300
    signal = power.sum() / len(words) / heard.shape[2]
    noise = max(tracker.noise * config.pulse_samples, 1e-15 * signal)
    return Frame(
        FrameFormat(config.bits_per_symbol).read_payload(_bits(config, words), header),
        header.counter,
        float(tracker.start),
        float(tracker.frequency * config.sample_rate),
        float(10 * np.log10(signal / noise)),
        config.antennas,
        words,
        channel,
        (matches / power).astype(np.complex64),
        (firsts / np.sqrt(power.mean() / heard.shape[2])).astype(np.complex64),
    )
