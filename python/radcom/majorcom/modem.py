# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's pulses and decoders on arrays, at the sample rate M Δf with carrier 0 at 0 Hz."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from ..radar.scene import SPEED_OF_LIGHT
from . import recovery
from .decoder import Decoder
from .ranking import Integers
from .recovery import Complexes
from .words import MAX_ANTENNAS, Mapper, checked_carriers, table


def steering(
    frequencies_hz: ArrayLike, antennas: int, spacing_m: float, angle_deg: float
) -> Complexes:
    """The weights (2) of a uniform line of antennas, as (carriers, antennas)."""
    carriers = [_checks.positive("frequencies_hz", f) for f in np.ravel(frequencies_hz).tolist()]
    places = np.arange(_checks.integer("antennas", antennas, 1, MAX_ANTENNAS))
    sine = np.sin(np.radians(_checks.number("angle_deg", angle_deg, -90, 90)))
    delays = places * _checks.positive("spacing_m", spacing_m) * sine / SPEED_OF_LIGHT
    return np.exp(2j * np.pi * np.outer(carriers, delays))


def modulate(
    words: ArrayLike, carriers: int, samples: int, weights: ArrayLike | None = None
) -> ComplexArray:
    """The pulses (4), as (pulses, antennas, samples).

    Args:
        words: (pulses, antennas): each antenna's carrier index.
        carriers: The paper's M.
        samples: In a pulse, L_T. The carriers are orthogonal if it is a multiple of M.
        weights: From `steering`. The beam is at 0 by default.
    """
    carriers, _ = checked_carriers(carriers, 1)
    rows = table("words", words, "pulses, antennas", carriers)
    most = min(1 << 20, (1 << 30) // max(rows.size, 1))
    tones = recovery.tones(carriers, _checks.integer("samples", samples, 1, most))
    pulses = tones.astype(np.complex64)[rows]
    if weights is not None:
        antennas = rows.shape[1]
        pulses *= checked_weights(weights, carriers, antennas)[rows, np.arange(antennas), None]
    return pulses


def decode(
    y: ArrayLike,
    channel: ArrayLike,
    carriers: int,
    active: int,
    method: str = "ml",
    *,
    start: str = "fft",
    weights: ArrayLike | None = None,
    mapper: Mapper | None = None,
) -> Integers:
    """Each antenna's carrier index, as (pulses, antennas).

    Args:
        y: (pulses, receivers, samples), as in (14).
        channel: (pulses, receivers, antennas), or (pulses, carriers, receivers, antennas) where
            it differs between carriers. A first axis of 1 stands for all pulses.
        carriers: The paper's M.
        active: The carriers in a pulse, K.
        method: One of `METHODS`. One that would be too slow is refused.
        start: How all methods but ``ml`` first find the carriers: one of `STARTS`.
        weights: From `steering`. The beam is at 0 by default.
        mapper: The transmitter's, for its split and the words that it sends. By default any word
            may have been sent, with the antennas split as evenly as can be.
    """
    carriers, active = checked_carriers(carriers, active)
    pulses = _checked_pulses(y)
    axes = ("pulses", *["carriers"] * _per_carrier(channel), "receivers", "antennas")
    given = _checks.complex_array("channel", channel, axes)
    gains = given if given.ndim == 4 else given[:, None]
    count, planes, receivers, antennas = gains.shape
    if count not in (1, len(pulses)) or planes not in (1, carriers) or receivers != pulses.shape[1]:
        raise ValueError(
            f"channel must have the shape ({', '.join(axes)}), with the {len(pulses)} pulses and "
            f"{pulses.shape[1]} receivers of y, not {given.shape}"
        )
    words = Mapper(carriers, active, antennas) if mapper is None else mapper
    _checks.instance("mapper", words, Mapper)
    if (words.carriers, words.active, words.antennas) != (carriers, active, antennas):
        raise ValueError(f"mapper must be for {active} of {carriers} carriers, {antennas} antennas")
    if weights is not None:
        gains = gains * checked_weights(weights, carriers, antennas)[:, None]
    overlap = recovery.overlaps(carriers, pulses.shape[2])
    decoder = Decoder(words, method, start, overlap, full=mapper is None)
    return decoder.decide(recovery.project(pulses, carriers), gains)


def find_carriers(y: ArrayLike, carriers: int, active: int, start: str = "fft") -> Integers:
    """Each pulse's carriers, lowest first, without the channel. Arguments are as in `decode`."""
    carriers, active = checked_carriers(carriers, active)
    _checks.choice("start", start, recovery.STARTS)
    pulses = _checked_pulses(y)
    overlap = recovery.overlaps(carriers, pulses.shape[2])
    return np.sort(recovery.recover(recovery.project(pulses, carriers), overlap, active, start)[0])


def checked_weights(weights: ArrayLike, carriers: int, antennas: int) -> ComplexArray:
    array = _checks.complex_array("weights", weights, ("carriers", "antennas"))
    if array.shape != (carriers, antennas):
        raise ValueError(f"weights must have the shape {carriers, antennas}, not {array.shape}")
    return array


def _checked_pulses(y: ArrayLike) -> ComplexArray:
    pulses = _checks.complex_array("y", y, ("pulses", "receivers", "samples"))
    if not all(pulses.shape[1:]):
        raise ValueError(f"y must have receivers and samples, but its shape is {pulses.shape}")
    return pulses


def _per_carrier(channel: ArrayLike) -> bool:
    try:
        return np.ndim(channel) == 4
    except ValueError:
        return False
