# SPDX-License-Identifier: GPL-3.0-or-later
"""From a train of echoes to a map of range and speed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import ComplexArray
from .compression import MAX_LOSS_DB, Filters, power_of
from .scene import SPEED_OF_LIGHT

Floats = NDArray[np.floating]
Window = str | Sequence[float]

_WINDOWS = {
    "rectangular": "boxcar",
    "hann": "hann",
    "hamming": "hamming",
    "blackman": "blackman",
    "taylor": ("taylor", 5, 40),
    "chebyshev": ("chebwin", 60),
}
WINDOWS = tuple(_WINDOWS)
_MAX_SAMPLES = 1 << 26


@dataclass(frozen=True)
class Processing:
    """How a radar is timed, and what it does with its echoes.

    Attributes:
        pulse_samples: The length of a pulse.
        pri_samples: From the start of one pulse to the next.
        sample_rate: In samples a second.
        carrier_hz: Turns Doppler shifts into speeds.
        pulses: How many make one map: the coherent processing interval.
        window: Across the pulses: one of `WINDOWS`, or a weight for each.
        cancel_clutter: Whether to remove all that stands still.
        mismatch_loss_db: As for `compress`.
    """

    pulse_samples: int = 256
    pri_samples: int = 640
    sample_rate: float = 2e6
    carrier_hz: float = 2.4e9
    pulses: int = 32
    window: Window = "taylor"
    cancel_clutter: bool = True
    mismatch_loss_db: float = 0.0

    def __post_init__(self) -> None:
        length = _checks.integer("pulse_samples", self.pulse_samples, 1, _MAX_SAMPLES // 8)
        pri = _checks.integer("pri_samples", self.pri_samples, length + 1, _MAX_SAMPLES // 4)
        pulses = _checks.integer("pulses", self.pulses, 4, _MAX_SAMPLES // pri)
        window = _checked_window(self.window, pulses)
        _checks.settle(self, pulse_samples=length, pri_samples=pri, pulses=pulses, window=window)
        _checks.positive("sample_rate", self.sample_rate)
        _checks.positive("carrier_hz", self.carrier_hz)
        _checks.number("mismatch_loss_db", self.mismatch_loss_db, 0, MAX_LOSS_DB)

    @property
    def samples(self) -> int:
        """In one map."""
        return self.pulses * self.pri_samples

    @property
    def range_m(self) -> Floats:
        """The map's ranges: those whose whole echo is back before the next pulse."""
        delays = np.arange(self.pri_samples - self.pulse_samples + 1)
        return delays * SPEED_OF_LIGHT / (2 * self.sample_rate)

    @property
    def speed_mps(self) -> Floats:
        """The map's speeds, positive towards the radar. Faster targets wrap round."""
        shifts = np.fft.fftshift(np.fft.fftfreq(self.pulses, self.pri_samples / self.sample_rate))
        return shifts * SPEED_OF_LIGHT / (2 * self.carrier_hz)


@dataclass(frozen=True, eq=False)
class RangeDoppler:
    """One map, from `range_doppler`.

    Attributes:
        power: Shape (speeds, ranges). Noise keeps its power, so over unit noise this is the SNR.
        range_m: Of each column.
        speed_mps: Of each row.
    """

    power: Floats = field(repr=False)
    range_m: Floats = field(repr=False)
    speed_mps: Floats = field(repr=False)
    _filters: Filters = field(repr=False)
    _window: Floats = field(repr=False)
    _processing: Processing = field(repr=False)


def range_doppler(sent: ArrayLike, received: ArrayLike, processing: Processing) -> RangeDoppler:
    """Compresses each pulse's echoes with that pulse, and then sorts them by speed.

    Args:
        sent: The transmitter's stream from the start of a pulse on, or a loopback capture of it.
        received: The receiver's stream from the same moment on. Of both, the first
            ``processing.samples`` are used.
        processing: The timing and the methods.
    """
    _checks.instance("processing", processing, Processing)
    pulses = _intervals("sent", sent, processing)[:, : processing.pulse_samples]
    if not pulses.any():
        raise ValueError("sent must start with a pulse, but all its pulses are 0")
    filters = Filters(pulses, processing.pri_samples, processing.mismatch_loss_db)
    profiles = filters.apply(_intervals("received", received, processing))
    weights, cancel = _weights(processing.window, processing.pulses), processing.cancel_clutter
    power = power_of(_transform(profiles, weights, cancel).astype(complex))
    return RangeDoppler(
        power, processing.range_m, processing.speed_mps, filters, weights, processing
    )


def doppler(
    profiles: ArrayLike, window: Window = "taylor", cancel_clutter: bool = False
) -> ComplexArray:
    """The spectrum across the pulses at each range, scaled so that white noise keeps its power.

    Args:
        profiles: Shape (pulses, ranges), as from `compress`.
        window: One of `WINDOWS`, or a weight for each pulse.
        cancel_clutter: Whether to remove what is the same in every pulse.

    Returns:
        The same shape, with zero Doppler in the row ``pulses // 2``.
    """
    rows = _checks.complex_array("profiles", profiles, ("pulses", "ranges"))
    count = _checks.integer("the number of pulses", len(rows), 1)
    return _transform(rows, _weights(_checked_window(window, count), count), cancel_clutter)


def _transform(profiles: ComplexArray, weights: Floats, cancel_clutter: bool) -> ComplexArray:
    from scipy import fft  # Slow to import.

    weighted = profiles * weights[:, None]
    if cancel_clutter:
        # The mean is weighted too. A plain one would bring back a moving target's high sidelobes.
        weighted -= weighted.sum(axis=0) * (weights / weights.sum())[:, None]
    return fft.fftshift(fft.fft(weighted, axis=0, overwrite_x=True), axes=0)


def _intervals(name: str, stream: ArrayLike, processing: Processing) -> ComplexArray:
    samples = _checks.complex_array(name, stream, ("samples",), finite=False)
    _checks.integer(f"the length of {name}", len(samples), processing.samples)
    used = _checks.complex_array(name, samples[: processing.samples], ("samples",))
    return used.reshape(processing.pulses, -1)


def _checked_window(window: Window, count: int) -> Window:
    if isinstance(window, str):
        return _checks.choice("window", window, WINDOWS)
    weights = _checks.complex_array("window", window, ("pulses",))
    if len(weights) != count or weights.imag.any() or weights.real.sum() <= 0:
        raise ValueError(
            f"window must be {count} real weights with a sum above 0, not {window!r:.60}"
        )
    return tuple(weights.real.tolist())


@lru_cache(maxsize=16)
def _weights(window: Window, count: int) -> Floats:
    if isinstance(window, str):
        from scipy import signal  # Slow to import.

        # Hann's and Blackman's ends are 0, which would waste two pulses.
        spare = int(window in ("hann", "blackman"))
        window = signal.get_window(_WINDOWS[window], count + 2 * spare, False)[spare:][:count]
    return (np.array(window) / np.linalg.norm(window)).astype(np.float32)
