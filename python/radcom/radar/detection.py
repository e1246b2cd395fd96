# SPDX-License-Identifier: GPL-3.0-or-later
"""Cell-averaging CFAR, and the targets that it finds."""

import math
from dataclasses import dataclass

import numpy as np

from .. import _checks
from ._peaks import vertex
from .compression import power_of
from .processing import Floats, RangeDoppler

#: On each side of a cell, in units of the range resolution.
_GUARD, _TRAINING = 2, 12
#: Only so many of the strongest peaks are searched for sidelobes among the others.
_MAX_BLANKERS = 64


@dataclass(frozen=True)
class Detection:
    """One peak, placed between the cells.

    Attributes:
        range_m: In the middle of the map's pulses, without the error that a chirp makes of speed.
        speed_mps: Positive towards the radar.
        snr_db: Its cell over the map's noise floor.
    """

    range_m: float
    speed_mps: float
    snr_db: float


def cfar_threshold(image: RangeDoppler, false_alarm_rate: float = 1e-6) -> Floats:
    """For each cell, the power that noise exceeds with that probability, whatever its level.

    The level is the mean of the cells at the same speed, from 2 to 14 range resolutions away.
    The threshold allows for the noise that neighbouring cells share.
    Where the clutter was cancelled, nothing passes at the speed 0.
    """
    _checks.instance("image", image, RangeDoppler)
    rate = checked_rate(false_alarm_rate)
    ranges = len(image.range_m)
    correlation = image._filters.noise_correlation().astype(complex)
    correlation /= correlation[0].real
    overlap = power_of(correlation)
    # The resolution is the width of the main lobe, in cells.
    resolution = 2 * overlap[: max(int(np.argmax(overlap < 0.05)), 1)].sum() - 1
    guard, training = (math.ceil(cells * resolution) for cells in (_GUARD, _TRAINING))
    guard = min(guard, (ranges - 2) // 2)

    cells = np.arange(ranges)
    runs = [
        np.clip([cells + near, cells + near + training], 0, ranges)
        for near in (-guard - training, guard + 1)
    ]
    sums = np.pad(np.cumsum(image.power, axis=1), ((0, 0), (1, 0)))
    total = sum(sums.take(end, axis=1) - sums.take(first, axis=1) for first, end in runs)
    counts = np.array([end - first for first, end in runs])
    # The cells count as the fewer independent ones that would scatter as much.
    # For each length of a run: the sum of the overlaps of all its pairs of cells.
    pairs = np.pad(np.cumsum(2 * np.cumsum(overlap) - 1), (1, 0))
    count = counts.sum(axis=0)
    independent = count**2 / pairs[counts].sum(axis=0)
    factors = independent * (rate ** (-1 / independent) - 1)
    # That is too cautious at low rates. The exact factor of one full window corrects them all.
    fullest, stride = int(count.argmax()), max(int(resolution / 2), 1)
    offsets = np.concatenate([cells[a[fullest] : b[fullest] : stride] for a, b in runs]) - fullest
    factors *= _exact_factor(correlation, offsets, rate) / factors[fullest]
    threshold = total * (factors / count)
    if image._processing.cancel_clutter:
        threshold[len(threshold) // 2] = np.inf
    return threshold


def detect(image: RangeDoppler, false_alarm_rate: float = 1e-6) -> list[Detection]:
    """The peaks above `cfar_threshold`, strongest first, without the sidelobes of stronger ones."""
    threshold, power = cfar_threshold(image, false_alarm_rate), image.power
    # Single precision leaves a floor of its own, which matters where there is no noise.
    rows, columns = np.nonzero((power > threshold) & (power > 1e-10 * power.max()))
    # Speeds wrap round, and ranges are mirrored at the ends.
    last, sides = len(image.range_m) - 1, np.arange(-1, 2)
    beside = last - np.abs(last - np.abs(columns[:, None, None] + sides))
    around = power[(rows[:, None, None] + sides[:, None]) % len(power), beside]
    peaks = np.flatnonzero(around[:, 1, 1] >= around.max(axis=(1, 2), initial=0))
    if not len(peaks):
        return []
    peaks = peaks[np.argsort(-around[peaks, 1, 1])]
    peaks = peaks[_are_main_lobes(image, rows[peaks], columns[peaks], threshold)]

    levels = np.log(np.maximum(around[peaks], 1e-300))
    step = image.speed_mps[1] - image.speed_mps[0]
    speeds = image.speed_mps[rows[peaks]] + vertex(*levels[:, :, 1].T) * step
    # A Doppler shift moves a chirp's peak in range, in proportion.
    fastest = len(power) * step / 2
    coupling = image._filters.false_delay(0.5 / image._processing.pri_samples) / fastest
    ranges = (columns[peaks] + vertex(*levels[:, 1].T) - coupling * speeds) * image.range_m[1]
    floor = max(float(np.median(power)) / math.log(2), 1e-300)
    snrs = 10 / math.log(10) * (levels[:, 1, 1] - math.log(floor))
    return [Detection(*map(float, found)) for found in zip(ranges, speeds, snrs, strict=True)]


def _exact_factor(correlation: np.ndarray, offsets: np.ndarray, rate: float) -> float:
    """Noise exceeds this times the mean of the cells at ``offsets`` from it with that probability.

    The difference is a quadratic form in Gaussians with one positive eigenvalue, so the probability
    is one residue of its characteristic function. Both it and the factor follow from a parameter t.
    """
    variances, modes = np.linalg.eigh(correlation[offsets[:, None] - offsets])
    shared = power_of(modes.conj().T @ correlation[offsets])
    t = np.geomspace(1e-3, 1e3, 200) * (rate ** (-1 / len(offsets)) - 1)
    terms = 1 + np.outer(t, np.maximum(variances, 0))
    # The share of the cell's noise that the others do not explain.
    own = np.maximum(1 - t * ((1 / terms) @ shared), 1e-9)
    slope = np.maximum(1 - t * (terms**-2 @ shared) / own, 1e-9)
    surprise = np.maximum.accumulate(np.log(terms).sum(axis=1) + np.log(slope))
    return float(np.exp(np.interp(-math.log(rate), surprise, np.log(t * own * len(offsets)))))


def checked_rate(false_alarm_rate: float) -> float:
    return _checks.number("false_alarm_rate", false_alarm_rate, 1e-15, 0.1)


def _are_main_lobes(
    image: RangeDoppler, rows: np.ndarray, columns: np.ndarray, threshold: Floats
) -> np.ndarray:
    """A peak must stand above the threshold by more than stronger ones can have put there."""
    responses = image._filters.responses()
    common = responses.mean(axis=0)
    in_range = np.abs(common) / abs(common[0])
    in_range = np.maximum.reduce([np.roll(in_range, shift) for shift in (-1, 0, 1)])
    # What differs from pulse to pulse spreads over all speeds, as noise would.
    varying = np.sqrt(power_of(responses - common).mean(axis=0))
    varying /= abs(common[0]) * image._window.sum()
    fine, count = 8, len(image._window)
    in_speed = np.abs(np.fft.fft(image._window, fine * count)) / image._window.sum()
    in_speed = np.roll(in_speed, fine // 2).reshape(count, fine).max(axis=1)

    amplitudes = np.sqrt(image.power[rows, columns])
    spare = amplitudes - np.sqrt(threshold[rows, columns])
    for peak in range(min(len(rows), _MAX_BLANKERS)):
        if spare[peak] > 0:
            across, along = rows[peak + 1 :] - rows[peak], columns[peak + 1 :] - columns[peak]
            leak = in_speed[across] * in_range[along] + 2 * varying[along]
            spare[peak + 1 :] -= amplitudes[peak] * leak
    return spare > 0
