# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a frame's pulses from the stream, and learns what its pilots tell."""

import math
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._native.radar import CUT_OUT_REACH, cut_out
from ..radar._finder import Sighting
from ..radar._history import History, Waiting
from ..radar.compression import power_of
from .config import Config
from .equaliser import Equaliser, wiener
from .frames import Layout
from .qam import Points
from .template import Template

#: The channel's taps before its strongest path, and after it.
LEAD, TAIL = 12, 27
#: DC is the median of the silence after this many pulses.
_DC_MEMORY = 64
#: A pilot is there if it explains this much of the power.
_LEAST_FIT = 0.3
_MAX_SNR = 1e5
_MAX_STEPS = 6
#: In cycles a sample. Nearer to half the sample rate, no filter delays a signal faithfully.
_CLEAN_BAND = 0.35


class Cutter:
    """Gives one frame's pulses with their echoes, from between the samples and without DC."""

    def __init__(self, stream: History, config: Config, origin: int) -> None:
        self._stream, self.origin = stream, origin
        self.length, self.pri = config.pulse_samples, config.pri_samples
        self._silence = min((self.pri - self.length - LEAD - TAIL) // 2, self.length)
        self._levels: dict[int, complex] = {}

    def cut(self, first: int, lates: ArrayLike, frequency: float) -> Waiting[Points]:
        """Pulses from the number ``first`` on, each so many samples behind its nominal start.

        Each is shifted down by ``frequency``, in cycles a sample, with a phase of 0 at its start.
        """
        wholes, fractions = np.divmod(lates, 1)
        width, pieces = LEAD + self.length + TAIL + 2 * CUT_OUT_REACH, []
        for number, whole in enumerate(wholes, first):
            begin = self.origin + number * self.pri + int(whole) - LEAD - CUT_OUT_REACH
            samples = yield from self._stream.wait(begin, width - CUT_OUT_REACH + self._silence)
            if begin + len(samples) <= self._stream.end:
                self._levels[number] = complex(samples[-self._silence :].sum()) / self._silence
            pieces.append((begin, samples[:width]))
        recent = list(self._levels.values())[-_DC_MEMORY:] or [0j]
        dc = np.complex64(complex(median(z.real for z in recent), median(z.imag for z in recent)))

        rows = np.empty((len(pieces), width - 2 * CUT_OUT_REACH), complex)
        for row, (begin, samples), fraction in zip(rows, pieces, fractions, strict=True):
            centred = samples - dc
            # Beyond its ends the stream holds a sample, which may be a pulse's.
            centred[: max(-begin, 0)] = centred[max(self._stream.end - begin, 0) :] = 0
            row[:] = cut_out(centred, fraction, -frequency)
        return rows


class Lock(NamedTuple):
    """What a frame's first two pilots tell."""

    equaliser: Equaliser
    #: In cycles a sample.
    frequency: float
    #: From one pulse to the next: the radians that it turns, and the samples that it falls behind.
    turn: float
    drift: float


def lock(cutter: Cutter, layout: Layout, sighting: Sighting) -> Waiting[Lock | None]:
    """Gauss and Newton's method on frequency and clock, with the channel of the first pilot."""
    frequency, drift = sighting.frequency, 0.0
    for steps_left in reversed(range(_MAX_STEPS)):
        heard = yield from cutter.cut(0, [0, drift], frequency)
        models = _through(layout.pilots, wiener(layout.pilots[:1], heard[:1]))
        if power_of(models[0]).sum() <= _LEAST_FIT * power_of(heard[0]).sum():
            return None
        gains = (models.conj() * heard).sum(axis=1) / power_of(models).sum(axis=1)
        if abs(gains[1]) < _LEAST_FIT:
            return None
        models *= gains[:, None]
        late, shift = _lateness(heard[1], models[1]), _shift(heard, models)
        drift += late
        if not abs(drift) < LEAD:
            return None
        if not steps_left or (abs(late) < 1e-3 and abs(shift) * cutter.length < 3e-3):
            break
        frequency += shift
    turn = float(np.angle(gains[1] / gains[0]))
    heard[1] *= np.exp(-1j * turn)
    equaliser = train(layout.template, layout.pilots, heard)
    if equaliser is None:
        return None
    return Lock(equaliser, frequency, turn + 2 * math.pi * frequency * late, drift)


def train(template: Template, pilots: Points, heard: Points) -> Equaliser | None:
    """None if the pilots are not there."""
    channel = wiener(pilots, heard)
    models = _through(pilots, channel)
    energy = float(power_of(models).sum())
    if energy <= _LEAST_FIT * power_of(heard).sum():
        return None
    # What the fit leaves within the subcarriers' band is what they will suffer.
    in_band = np.abs(template.frequencies) <= 0.5 / template.oversampling
    left = power_of(np.fft.fft(heard - models, len(in_band))[:, in_band]).mean()
    noise = left / (heard.shape[1] - len(channel) / len(heard))
    return Equaliser(template, channel, max(noise, energy / pilots.size / _MAX_SNR))


def _through(pilots: Points, channel: Points) -> Points:
    return np.array([np.convolve(pilot, channel) for pilot in pilots])


def _lateness(heard: Points, model: Points) -> float:
    """In samples, from the slope of the phase across the spectrum."""
    size = 1 << len(heard).bit_length()
    frequencies = np.fft.fftfreq(size, 1.0)
    clean = np.abs(frequencies) < _CLEAN_BAND
    spectra = np.fft.fft([heard, model], size)[:, clean]
    return -_slope(spectra[0], spectra[1], frequencies[clean])


def _shift(heard: Points, models: Points) -> float:
    """In cycles a sample, from the slope of the phase along the pulses."""
    times = np.arange(heard.shape[1], dtype=float)
    return float(np.mean([_slope(heard[n], models[n], times) for n in range(len(heard))]))


def _slope(heard: Points, model: Points, axis: np.ndarray) -> float:
    """In cycles, for small differences of phase."""
    weights = power_of(model)
    centred = axis - weights @ axis / weights.sum()
    return float(centred @ (heard * model.conj()).imag / (weights @ centred**2)) / (2 * math.pi)
