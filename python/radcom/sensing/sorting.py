# SPDX-License-Identifier: GPL-3.0-or-later
"""Sorts the detector's pulses into radars: by their timing first, and then by their looks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from . import classes, timing
from .survey import PULSE, Radar, Survey
from .timing import Arrivals, Indices, Times, Train

#: As the detector gives them, in samples and cycles a sample.
Detections = NDArray[np.void]

MAX_RADARS = 64
#: Pulses of more samples than this have passed a test of their shape.
_BRIEF = 48


def sort(found: Detections, sample_rate: float, start: int, end: int) -> Survey:
    """Pulses that are not certain are left out, unless they belong to a radar."""
    found = found[np.argsort(found["start"], kind="stable")]
    trains = sorted(_Sorter(found).trains(), key=lambda train: -len(train.members))
    pulses = np.empty(len(found), PULSE)
    pulses["start_s"], pulses["width_s"] = (
        found["start"] / sample_rate,
        found["width"] / sample_rate,
    )
    pulses["power_db"] = 10 * np.log10(found["power"])
    pulses["snr_db"] = 10 * np.log10(found["power"] / found["background"])
    pulses["offset_hz"] = found["frequency"] * sample_rate
    pulses["chirp_hz"] = found["chirp"] * sample_rate
    pulses["radar"] = -1
    for index, train in enumerate(trains):
        pulses["radar"][train.members] = index
    radars = tuple(_radar(train, pulses, found, sample_rate) for train in trains)
    kept = pulses[found["certain"] | (pulses["radar"] >= 0)]
    return Survey(kept, radars, sample_rate, start / sample_rate, (end - start) / sample_rate)


class _Sorter:
    def __init__(self, found: Detections) -> None:
        self._found = found
        width, snr = found["width"], found["power"] / found["background"]
        # An edge is found to within a sample, or less well if it is slow or the pulse is weak.
        slack = 1 + np.minimum(0.1 * width, 2 + 0.02 * width) + np.minimum(24 / snr**2, width / 4)
        self._arrivals = Arrivals(found["start"].copy(), slack, width.copy(), found["certain"])
        self._free = np.ones(len(found), bool)
        self._trains: list[Train] = []

    def trains(self) -> list[Train]:
        self._search(np.arange(len(self._found)))
        self._gather_the_rest()
        return self._trains

    def _search(self, pool: Indices) -> None:
        while len(pool) >= 3 and len(self._trains) < MAX_RADARS:
            train = self._periodic(pool)
            if train is None:
                break
            self._take(train)
            pool = pool[self._free[pool]]
        if len(pool) < 3 or len(self._trains) >= MAX_RADARS:
            return
        # One radar's power and carrier may vary, so those part pulses only as a last resort.
        parts = self._split(pool, "width", "chirp")
        if not parts and (train := self._jittered(pool)):
            self._take(train)
            return
        for part in parts or self._split(pool, "frequency", "power"):
            self._search(part)

    def _jittered(self, pool: Indices) -> Train | None:
        train = timing.jittered(self._arrivals[pool])
        return train and replace(train, members=pool[train.members])

    def _periodic(self, pool: Indices) -> Train | None:
        """Among the pulses of the commonest width."""
        widths = self._arrivals.widths[pool]
        ordered = np.sort(widths)
        company = np.searchsorted(ordered, 1.1 * ordered + 1) - np.arange(len(ordered))
        similar = pool[timing.alike(widths, ordered[company.argmax() + company.max() // 2])]
        train = timing.periodic(self._arrivals[similar])
        if train is None:
            return None
        members = similar[train.members]
        # Of a train with a slight jitter, some pulses fall on a grid.
        if len(similar) > 1.15 * len(members):
            rival = self._jittered(similar)
            if rival and len(rival.members) > 1.15 * len(members):
                return rival
        return replace(train, members=members)

    def _take(self, train: Train) -> None:
        self._free[train.members] = False
        for index, known in enumerate(self._trains):
            if self._continues(known, train):
                larger = max(known, train, key=lambda each: len(each.members))
                members = np.union1d(known.members, train.members)
                self._trains[index] = replace(larger, members=members)
                return
        self._trains.append(train)

    def _continues(self, one: Train, other: Train) -> bool:
        """Whether a train is another burst of a known one, or a remnant of it."""
        width, others = (np.median(self._arrivals.widths[t.members]) for t in (one, other))
        if "jittered" in (one.pattern, other.pattern) or not timing.alike(width, others):
            return False
        periods = sum(other.intervals) / sum(one.intervals)
        if abs(periods - round(periods)) > 1e-3 * periods:
            return False
        return other.missing > 0.45 or (
            len(one.intervals) == len(other.intervals)
            and np.allclose(sorted(one.intervals), sorted(other.intervals), rtol=2e-4)
        )

    def _split(self, pool: Indices, *features: str) -> list[Indices]:
        """In two, by the first feature that has two clear groups."""
        found = self._found[pool]
        resolution = np.median(found["width"])
        # Each is scaled so that one radar's pulses differ by less than 1.
        scaled = {
            "width": np.log(found["width"] + 4) / 0.25,
            "chirp": np.arcsinh(found["chirp"] * resolution / 8) / 0.7,
            "frequency": found["frequency"] / (0.01 + 0.5 / resolution),
            "power": np.log10(found["power"]) / 0.4,
        }
        for feature in features:
            if (cut := _valley(scaled[feature])) is not None:
                return [pool[scaled[feature] < cut], pool[scaled[feature] >= cut]]
        return []

    def _gather_the_rest(self) -> None:
        """A few long pulses make a radar if they sweep alike, or are alike and evenly spaced."""
        found = self._found
        swept = abs(found["chirp"]) * found["width"] > 8
        for chirped in (True, False):
            pool = np.flatnonzero(
                self._free & found["certain"] & (found["width"] > _BRIEF) & (swept == chirped)
            )
            feature = np.arcsinh(found["chirp"] * 1e4) if chirped else np.log(found["width"])
            for group in _runs(pool, feature[pool], 0.15):
                if self._adopted(group) or len(group) < (2 if chirped else 4):
                    continue
                train = timing.sparse(self._arrivals[group])
                if (chirped or train.pattern == "fixed") and len(self._trains) < MAX_RADARS:
                    self._take(replace(train, members=group))

    def _adopted(self, group: Indices) -> bool:
        """Whether these are just the strays of a known radar."""
        widths, chirps = self._found["width"], self._found["chirp"]
        return any(
            len(train.members) > len(group)
            and timing.alike(widths[group], float(np.median(widths[train.members]))).all()
            and np.isclose(np.median(chirps[group]), np.median(chirps[train.members]), 0.15)
            for train in self._trains
        )


def _valley(values: Times) -> float | None:
    """The emptiest place between two groups of values that lie 1 or more apart."""
    ordered = np.sort(values)
    cuts = np.arange(ordered[0], ordered[-1], 0.125)
    if not len(cuts):
        return None
    counts = np.searchsorted(ordered, cuts + 0.3) - np.searchsorted(ordered, cuts - 0.3)
    ends = [np.sum(abs(ordered - end) <= 0.3) for end in ordered[[0, -1]]]
    below = np.maximum.accumulate(np.maximum(counts, ends[0] * (cuts == cuts[0])))
    above = np.maximum(np.maximum.accumulate(counts[::-1])[::-1], ends[1])
    lesser = np.minimum(below, above)
    depth = np.where(8 * counts < lesser, lesser - counts, 0)
    return float(cuts[depth.argmax()]) if depth.any() else None


def _runs(pool: Indices, values: Times, apart: float) -> Iterator[Indices]:
    order = np.argsort(values)
    for run in np.split(pool[order], np.flatnonzero(np.diff(values[order]) > apart) + 1):
        if len(run):
            yield np.sort(run)


def _radar(train: Train, pulses: NDArray[np.void], found: Detections, rate: float) -> Radar:
    own = pulses[train.members]
    typical = {
        name: float(np.median(own[name])) for name in ("width_s", "power_db", "snr_db", "chirp_hz")
    }
    # Frequencies wrap around at the band's edge, so the median is taken around their mean.
    turns = own["offset_hz"] / rate
    centre = np.angle(np.exp(2j * np.pi * turns).sum()) / (2 * np.pi)
    moves = (turns - centre + 0.5) % 1 - 0.5
    offset = (centre + np.median(moves) + 0.5) % 1 - 0.5
    line_width = (1 / typical["width_s"] + abs(typical["chirp_hz"])) / rate
    coded = found["coded"][train.members].mean() > 0.5
    radar = Radar(
        pattern=train.pattern,
        pri_s=tuple(float(interval / rate) for interval in train.intervals),
        jitter_s=float(train.jitter / rate),
        burst_period_s=train.burst_period and float(train.burst_period / rate),
        offset_hz=float(offset * rate),
        modulation="chirp" if typical["chirp_hz"] else "coded" if coded else "none",
        hopping=bool(not coded and np.mean(abs(moves - np.median(moves)) > line_width / 2) > 0.2),
        pulse_count=len(own),
        missing=float(train.missing),
        start_s=float(own["start_s"][0]),
        end_s=float(own["start_s"][-1] + own["width_s"][-1]),
        **typical,
    )
    return replace(radar, classes=classes.fitting(radar, rate))
