# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a pattern in the starts of pulses. Times are in samples, and in order.

A period that pulses repeat with links them into chains. A fixed PRI is one chain, and a stagger is
several that run side by side.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.float64]
Indices = NDArray[np.intp]

#: The most intervals in a stagger, and the most pulses that may be missing in a row.
LEVELS, _SKIPS = 32, 7
#: A chain must have a pulse in this share of its places.
_LEAST_FILL = 0.35
#: Periods are sought in slices of so many pulses, and in no more than so many slices.
_SLICE, _SLICES = 1024, 12
_PERIODS_TRIED = 64


@dataclass(frozen=True, eq=False)
class Train:
    members: Indices
    pattern: str
    intervals: tuple[float, ...]
    missing: float = 0.0
    jitter: float = 0.0
    burst_period: float | None = None


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Pulses, with how far each start may be off and the width that tells radars apart."""

    times: Times
    slack: Times
    widths: Times
    certain: NDArray[np.bool_]

    def __getitem__(self, chosen: Indices | slice) -> "Arrivals":
        return Arrivals(*(values[chosen] for values in vars(self).values()))


@dataclass(frozen=True, eq=False)
class _Chain:
    members: Indices
    #: For each member, the periods since the first.
    steps: Indices


def alike(widths: Times, width: float) -> NDArray[np.bool_]:
    return np.abs(widths - width) <= 2 + 0.3 * np.maximum(widths, width)


def periodic(pulses: Arrivals) -> Train | None:
    """The fixed or staggered train with the shortest period."""
    count = len(pulses.times)
    firsts = np.linspace(0, max(count - _SLICE, 0), min(-(-count // _SLICE), _SLICES)).astype(int)
    for first in firsts:
        part = pulses[first : first + _SLICE]
        for period in _common_lags(part):
            if chains := _chains(part, period):
                period = _whole_period(part, chains)
                if chains := _chains(pulses, period):
                    return _train(pulses, chains)
    return None


def jittered(pulses: Arrivals) -> Train | None:
    """All of the pulses as one train, if their intervals lie around multiples of one."""
    gaps = np.diff(pulses.times)
    if len(gaps) < 7:
        return None
    period = float(np.quantile(gaps, 0.33))
    for _ in range(4):
        steps = np.rint(gaps / period)
        used = (steps >= 1) & (steps <= 3)
        if not used.any():
            return None
        period = gaps[used].sum() / steps[used].sum()
    within = steps <= _SKIPS + 1
    # Rayleigh's test: random arrivals give no phase that is preferred.
    phases = np.where(steps[within] >= 1, np.cos(2 * np.pi * gaps[within] / period), -1)
    needed = 5 if pulses.certain.mean() > 0.5 else 16
    if (
        phases.mean() < 0.4
        or phases.sum() * phases.mean() < needed
        or np.mean(steps == 1) < 0.45
        or np.mean(steps == 0) > 0.05
    ):
        return None
    members = np.arange(len(pulses.times))
    counted = np.concatenate([[0], np.cumsum(steps)]).astype(np.intp)
    runs = [run for run in np.split(members, np.flatnonzero(~within) + 1) if len(run) > 1]
    chains = [_Chain(run, counted[run] - counted[run[0]]) for run in runs]
    period = _fitted_period(pulses.times, chains)
    # Two uniform shifts of up to J either way differ by J √(2/3), as a root mean square.
    jitter = math.sqrt(1.5 * np.mean((gaps - steps * period)[within] ** 2))
    shifts = jitter > np.median(pulses.slack)
    pattern = "jittered" if shifts else "fixed"
    return Train(np.concatenate(runs), pattern, (period,), _missing(chains), jitter * shifts)


def sparse(pulses: Arrivals) -> Train:
    """Too few pulses, or too uneven, for a search: fixed if every gap is a multiple of one."""
    gaps, members = np.diff(pulses.times), np.arange(len(pulses.times))
    steps = np.rint(gaps / gaps.min()).astype(np.intp)
    period = gaps.sum() / steps.sum()
    if steps.max() <= _SKIPS + 1 and (abs(gaps - steps * period) <= 2 * pulses.slack[1:]).all():
        return Train(members, "fixed", (period,), 1 - len(members) / (steps.sum() + 1))
    return Train(members, "irregular", (gaps.min(),))


def _common_lags(pulses: Arrivals, shortest: float = 0) -> list[float]:
    """The differences between starts that occur most, from the shortest up."""
    times, slack = pulses.times, float(np.median(pulses.slack))
    if len(times) < 3:
        return []
    orders = range(1, min(len(times), 2 * LEVELS))
    lags = np.sort(np.concatenate([times[order:] - times[:-order] for order in orders]))
    lags = lags[lags > max(shortest, 3 * slack)]
    low, high = np.searchsorted(lags, lags - slack), np.searchsorted(lags, lags + slack, "right")
    counts = high - low
    least = max(2, counts.max(initial=0) // 4)
    found: list[float] = []
    rest = np.flatnonzero(counts >= least)
    while len(rest) and len(found) < _PERIODS_TRIED:
        near = rest[: np.searchsorted(rest, np.searchsorted(lags, lags[rest[0]] + 3 * slack))]
        peak = near[counts[near].argmax()]
        found.append(float(lags[low[peak] : high[peak]].mean()))
        rest = rest[np.searchsorted(rest, np.searchsorted(lags, lags[peak] + 2 * slack)) :]
    return found


def _link(pulses: Arrivals, period: float) -> tuple[Indices, Indices]:
    """For each pulse, the first of its chain and the periods since that."""
    times = pulses.times
    parents, steps = np.arange(len(times)), np.zeros(len(times), np.intp)
    loose, childless = parents.copy(), np.ones(len(times), bool)
    for step in range(1, _SKIPS + 2):
        wanted = times[loose] - step * period
        nearest = np.searchsorted((times[1:] + times[:-1]) / 2, wanted)
        hit = abs(times[nearest] - wanted) <= pulses.slack[loose] * (0.9 + 0.1 * step)
        hit &= childless[nearest] & (nearest < loose)
        parents[loose[hit]], steps[loose[hit]], childless[nearest[hit]] = nearest[hit], step, False
        loose = loose[~hit]
    while (parents[parents] != parents).any():
        parents, steps = parents[parents], steps + steps[parents]
    return parents, steps


def _chains(pulses: Arrivals, period: float) -> list[_Chain]:
    """Those that chance would not give."""
    roots, steps = _link(pulses, period)
    times, count = pulses.times, len(roots)
    index = np.arange(count)
    low, high = np.maximum(index - 8, 0), np.minimum(index + 8, count - 1)
    density = (high - low) / np.maximum(times[high] - times[low], 1)
    # Each link's surprise, against a pulse that is there by luck in any of the places it tried.
    surprise = -np.log(np.minimum(2 * pulses.slack * density, 1))
    sizes, places = np.bincount(roots, minlength=count), np.zeros(count, np.intp)
    np.maximum.at(places, roots, steps + 1)
    total, certain = (np.bincount(roots, each, count) for each in (surprise, pulses.certain))
    heads = np.flatnonzero((sizes >= 3) & (sizes >= _LEAST_FILL * places))
    size = sizes[heads]
    # The first two pulses only propose the period.
    evidence = total[heads] * (size - 2) / size - (size - 1) * np.log(places[heads] / size)
    evidence -= np.log(count * min(count, _PERIODS_TRIED))
    believed = np.where(2 * certain[heads] > size, evidence > 5, (evidence > 14) & (size >= 6))
    if not believed.any():
        return []
    # Once the period is known, a shorter chain may join.
    heads = heads[believed | ((evidence > 0) & (size >= 4))]
    order = np.argsort(roots, kind="stable")
    ends = np.cumsum(sizes)
    groups = [order[ends[head] - sizes[head] : ends[head]] for head in heads]
    return [_Chain(group, steps[group]) for group in groups]


def _fitted_period(times: Times, chains: list[_Chain]) -> float:
    """Least squares, with a phase for each chain."""
    product = spread = 0.0
    for chain in chains:
        steps = chain.steps - chain.steps.mean()
        product += (steps * (times[chain.members] - times[chain.members[0]])).sum()
        spread += (steps**2).sum()
    return product / spread


def _missing(chains: list[_Chain]) -> float:
    places = sum(int(chain.steps.max()) + 1 for chain in chains)
    return max(1 - sum(len(chain.steps) for chain in chains) / places, 0.0)


def _whole_period(pulses: Arrivals, chains: list[_Chain]) -> float:
    """The chains' period, or a longer one if their gaps or their bursts repeat with it."""
    period = _fitted_period(pulses.times, chains)
    steps = max(chains, key=lambda chain: len(chain.steps)).steps
    if len(chains) >= 3 and len(steps) <= LEVELS:
        part = pulses[np.sort(np.concatenate([chain.members for chain in chains]))]
        for longer in _common_lags(part, steps.max() * period):
            frames = _chains(part, longer)
            if sum(len(chain.members) for chain in frames) > 0.8 * len(part.times):
                return _fitted_period(part.times, frames)
    best, most = 1, 7.0
    for multiple in range(2, min(LEVELS, steps.max() // 3) + 1):
        used = len(np.unique(steps % multiple))
        patterns = math.log(math.comb(multiple, used))
        fill = len(steps) / (steps.max() + 1)
        empty = (steps.max() + 1) * (1 - used / multiple)
        evidence = -empty * math.log(max(1 - fill, 1e-9)) - patterns
        if evidence > most + 1:
            best, most = multiple, evidence
    return best * period


def _train(pulses: Arrivals, chains: list[_Chain]) -> Train:
    times, period = pulses.times, _fitted_period(pulses.times, chains)
    members = np.sort(np.concatenate([chain.members for chain in chains]))
    slack = float(np.median(pulses.slack[members]))
    intervals = _intervals(times, chains, period, slack)
    train = Train(members, "staggered", tuple(intervals.tolist()), _missing(chains))
    if len(intervals) == 1:
        return replace(train, pattern="fixed")
    shorter = np.sort(intervals)[:-1]
    if len(shorter) >= 3 and np.ptp(shorter) < slack and intervals.max() > 2.5 * shorter[0]:
        return replace(train, pattern="fixed", intervals=(shorter.mean(),), burst_period=period)
    return train


def _intervals(times: Times, chains: list[_Chain], period: float, slack: float) -> Times:
    """Between the chains that run side by side, at the time when most do."""
    firsts, lasts = (np.array([times[chain.members[end]] for chain in chains]) for end in (0, -1))
    running = np.searchsorted(np.sort(firsts), firsts, "right") - np.searchsorted(
        np.sort(lasts), firsts
    )
    moment = firsts[running.argmax()]
    side_by_side = np.flatnonzero((firsts <= moment) & (lasts >= moment))
    phases = []
    for chain in (chains[index] for index in side_by_side):
        starts = times[chain.members]
        # Clocks drift, so only the pulses around that time count.
        near = np.argsort(abs(starts - moment))[:64]
        phases.append(np.mean(starts[near] - chain.steps[near] * period))
    ordered = np.sort((np.array(phases) - firsts[side_by_side].min() + 2 * slack) % period)
    ordered = ordered[np.diff(ordered, prepend=-np.inf) > 2 * slack]
    intervals = np.diff(ordered, append=ordered[0] + period)
    for length in range(1, len(intervals)):
        if len(intervals) % length == 0:
            rows = intervals.reshape(-1, length)
            if np.ptp(rows, axis=0).max() < slack:
                intervals = rows.mean(axis=0)
                break
    # Groups of pulses read best from the start of a group.
    grouped = intervals.max() > 2.5 * np.median(intervals)
    return np.roll(intervals, -1 - intervals.argmax()) if grouped else intervals
