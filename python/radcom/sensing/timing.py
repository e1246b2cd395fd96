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
#: What it takes to describe a pulse by some other pattern, and a chain's phase and extent.
_PULSE_NATS, _CHAIN_NATS = 4.0, 8.0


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
    """Starts of pulses, how far each may be off, and whether each pulse is certain."""

    times: Times
    slack: Times
    certain: NDArray[np.bool_]

    def __getitem__(self, chosen: Indices | slice) -> "Arrivals":
        return Arrivals(*(values[chosen] for values in vars(self).values()))


@dataclass(frozen=True, eq=False)
class _Chain:
    members: Indices
    #: For each member, the periods since the first.
    steps: Indices


def periodic(pulses: Arrivals) -> Train | None:
    """The fixed or staggered train that explains the pulses best."""
    count = len(pulses.times)
    firsts = np.linspace(0, max(count - _SLICE, 0), min(-(-count // _SLICE), _SLICES)).astype(int)
    for first in firsts:
        part = pulses[first : first + _SLICE]
        chains = _best_chains(part)
        if chains and (train := repeating(pulses, _one_radar(part, chains))):
            return train
    return None


def repeating(pulses: Arrivals, period: float) -> Train | None:
    """The train whose pattern repeats with this period."""
    chains = _chains(pulses, period)
    return _train(pulses, chains) if chains else None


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
        # A wide jitter blurs the multiples. With no pulse missing, it is still far from random.
        if len(gaps) < 3 * needed or gaps.std() > 0.33 * gaps.mean():
            return None
        steps, within = np.ones(len(gaps)), np.ones(len(gaps), bool)
    members = np.arange(len(pulses.times))
    counted = np.concatenate([[0], np.cumsum(steps)]).astype(np.intp)
    runs = [run for run in np.split(members, np.flatnonzero(~within) + 1) if len(run) > 1]
    chains = [_Chain(run, counted[run] - counted[run[0]]) for run in runs]
    period = _fitted_period(pulses.times, chains)
    # Two uniform shifts of up to J either way differ by J √(2/3), as a root mean square.
    jitter = math.sqrt(1.5 * np.mean((gaps - steps * period)[within] ** 2))
    shifts = jitter > float(np.median(pulses.slack))
    pattern = "jittered" if shifts else "fixed"
    return Train(np.concatenate(runs), pattern, (period,), _missing(chains), jitter * shifts)


def thinned(pulses: Arrivals) -> Train | None:
    """A fixed train of which most pulses are missing: nearly every gap is a multiple of its PRI."""
    gaps, slack = np.diff(pulses.times), 1.5 * pulses.slack[1:]
    for divisor in range(1, _SKIPS + 2):
        period = float(np.quantile(gaps, 0.05, method="higher")) / divisor
        # Short gaps sharpen the period for the longer ones.
        for most in (8, 32, 128, 512):
            steps = np.rint(gaps / period)
            hit = (steps >= 1) & (abs(gaps - steps * period) <= slack * (1 + (steps <= most)))
            if (used := hit & (steps <= most)).any():
                period = gaps[used].sum() / steps[used].sum()
        if hit.mean() > 0.8 and period > 16 * np.median(slack):
            members = np.flatnonzero(np.append(hit, False) | np.append(False, hit))
            return Train(members, "fixed", (period,), 1 - hit.sum() / steps[hit].sum())
    return None


def few(pulses: Arrivals) -> Train:
    """Too few pulses, or too uneven, for a search: fixed if every gap is a multiple of one."""
    gaps, members = np.diff(pulses.times), np.arange(len(pulses.times))
    steps = np.rint(gaps / gaps.min()).astype(np.intp)
    period = gaps.sum() / steps.sum()
    if steps.max() <= _SKIPS + 1 and (abs(gaps - steps * period) <= 2 * pulses.slack[1:]).all():
        return Train(members, "fixed", (period,), 1 - len(members) / (steps.sum() + 1))
    return Train(members, "irregular", (gaps.min(),))


def distance(times: Times, others: Times) -> Times:
    """From each of ``times`` to the nearest of ``others``."""
    return abs(others[_nearest(times, others)] - times)


def _nearest(times: Times, others: Times) -> Indices:
    return np.searchsorted((others[1:] + others[:-1]) / 2, times)


def _common_lags(pulses: Arrivals) -> dict[float, int]:
    """The differences between starts that occur most, from the shortest up, with their counts."""
    times, slack = pulses.times, float(np.median(pulses.slack))
    if len(times) < 3:
        return {}
    orders = range(1, min(len(times), 2 * LEVELS))
    lags = np.sort(np.concatenate([times[order:] - times[:-order] for order in orders]))
    lags = lags[lags > 3 * slack]
    low, high = np.searchsorted(lags, lags - slack), np.searchsorted(lags, lags + slack, "right")
    counts = high - low
    least = max(2, counts.max(initial=0) // 4)
    found: dict[float, int] = {}
    rest = np.flatnonzero(counts >= least)
    while len(rest) and len(found) < _PERIODS_TRIED:
        near = rest[: np.searchsorted(rest, np.searchsorted(lags, lags[rest[0]] + 3 * slack))]
        peak = near[counts[near].argmax()]
        found[float(lags[low[peak] : high[peak]].mean())] = int(counts[peak])
        rest = rest[np.searchsorted(rest, np.searchsorted(lags, lags[peak] + 2 * slack)) :]
    return found


def _link(pulses: Arrivals, period: float) -> tuple[Indices, Indices]:
    """For each pulse, the first of its chain and the periods since that."""
    times = pulses.times
    parents, steps = np.arange(len(times)), np.zeros(len(times), np.intp)
    loose, childless = parents.copy(), np.ones(len(times), bool)
    for step in range(1, _SKIPS + 2):
        wanted = times[loose] - step * period
        nearest = _nearest(wanted, times)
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
    # One that is much emptier than the longest is another radar's, with a related PRI.
    fill = size / places[heads]
    fits = (fill > 0.75 * fill[size.argmax()]) | (size > 0.5 * size.max()) | (size.max() < 20)
    heads = heads[(believed | (evidence > 0)) & fits]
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


def _merit(chains: list[_Chain]) -> float:
    """How much shorter, in nats, the chains make the description of their pulses."""
    pulses = sum(len(chain.steps) for chain in chains)
    missing = _missing(chains)
    entropy = -sum(share * math.log(share) for share in (missing, 1 - missing) if share)
    return pulses * (_PULSE_NATS - entropy / (1 - missing)) - len(chains) * _CHAIN_NATS


def _members(chains: list[_Chain]) -> Indices:
    return np.sort(np.concatenate([chain.members for chain in chains]))


def _best_chains(pulses: Arrivals) -> list[_Chain]:
    """Those with the most merit. A part of their period leaves gaps, and a multiple adds chains."""
    best: list[_Chain] = []
    needed = 0.0
    for lag, count in _common_lags(pulses).items():
        if count > needed and (chains := _chains(pulses, lag)):
            best = max(best, chains, key=_merit) if best else chains
            if best is chains and len(_members(best)) > 0.9 * len(pulses.times):
                needed = 1.1 * count
    return best


def _one_radar(pulses: Arrivals, chains: list[_Chain]) -> float:
    """The chains' period, or a part of it if they are better told as two radars."""
    period, own = _fitted_period(pulses.times, chains), pulses[_members(chains)]
    parts = [period / count for count in range(1, len(_side_by_side(pulses.times, chains)))]
    merits = {period: _merit(chains)}
    for part in parts[1:]:
        if not (first := _chains(own, part)):
            continue
        rest = own[np.setdiff1d(np.arange(len(own.times)), _members(first))]
        seconds = [_chains(rest, other) for other in parts if len(rest.times) >= 3]
        merits[part] = _merit(first) + max(map(_merit, filter(None, seconds)), default=0)
    return max(merits, key=merits.__getitem__)


def _train(pulses: Arrivals, chains: list[_Chain]) -> Train:
    times, period = pulses.times, _fitted_period(pulses.times, chains)
    members = _members(chains)
    slack = float(np.median(pulses.slack[members]))
    intervals = _intervals(times, chains, period, slack)
    train = Train(members, "staggered", tuple(intervals.tolist()), _missing(chains))
    if len(intervals) == 1:
        return replace(train, pattern="fixed", burst_period=_burst_period(times, chains, period))
    shorter = np.sort(intervals)[:-1]
    if len(shorter) >= 3 and np.ptp(shorter) < slack and intervals.max() > 2.5 * shorter[0]:
        return replace(train, pattern="fixed", intervals=(shorter.mean(),), burst_period=period)
    return train


def _burst_period(times: Times, chains: list[_Chain], period: float) -> float | None:
    """If the chains begin evenly, give or take a few missing pulses."""
    gaps = np.diff(sorted(times[chain.members[0]] for chain in chains))
    even = len(gaps) > 1 and np.ptp(gaps) < min(_SKIPS * period, gaps.min() / 4)
    return float(np.median(gaps)) if even else None


def _side_by_side(times: Times, chains: list[_Chain]) -> list[_Chain]:
    """The largest set of chains that run at one time, without any that is far shorter."""
    least = min(max(len(chain.steps) for chain in chains) / 3, 12)
    chains = [chain for chain in chains if len(chain.steps) >= least]
    firsts, lasts = (np.array([times[chain.members[end]] for chain in chains]) for end in (0, -1))
    begun = np.searchsorted(np.sort(firsts), firsts, "right")
    moment = firsts[(begun - np.searchsorted(np.sort(lasts), firsts)).argmax()]
    return [chains[index] for index in np.flatnonzero((firsts <= moment) & (lasts >= moment))]


def _intervals(times: Times, chains: list[_Chain], period: float, slack: float) -> Times:
    """Between the chains that run side by side, and once if they repeat within the period."""
    chains = _side_by_side(times, chains)
    firsts = [times[chain.members[0]] for chain in chains]
    phases = []
    for chain in chains:
        starts = times[chain.members]
        # Clocks drift, so only the pulses around the time when all have begun count.
        near = np.argsort(abs(starts - max(firsts)))[:64]
        phases.append(np.mean(starts[near] - chain.steps[near] * period))
    ordered = np.sort((np.array(phases) - min(firsts) + 6 * slack) % period)
    ordered = ordered[np.diff(ordered, prepend=-np.inf) > 6 * slack]
    intervals = np.diff(ordered, append=ordered[0] + period)
    for length in range(1, len(intervals)):
        if len(intervals) % length == 0:
            rows = intervals.reshape(-1, length)
            if np.ptp(rows, axis=0).max() < 3 * slack:
                intervals = rows.mean(axis=0)
                break
    # Groups of pulses read best from the start of a group.
    grouped = intervals.max() > 2.5 * np.median(intervals)
    return np.roll(intervals, -1 - intervals.argmax()) if grouped else intervals
