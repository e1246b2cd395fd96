# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs trials at each point of a grid until it has enough errors.

A point's trials come in numbered batches, and a batch's random numbers follow from the seed, the
point and that number alone. The result is the shortest run of batches from 0 that meets the
stopping rule. Neither the workers, nor their timing, nor an interruption can therefore change it.
"""

import hashlib
import heapq
import itertools
import json
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import __version__, _checks
from .._files import FilePath
from . import journal as journals
from . import workers as places
from .journal import Batch, Journal
from .tally import Errors, Estimate, Mean, estimate, tally

MAX_POINTS = 100_000
#: A pool whose workers are killed this often, with no batch finished in between, is given up.
_RESTARTS = 3

Point = Mapping[str, Any]
Trial = Callable[[Any, np.random.Generator, int], Mapping[str, Errors | Mean]]
Progress = Callable[[int, int], None]


def grid(**axes: Iterable[Any]) -> list[dict[str, Any]]:
    """Every combination of the axes' values. The last axis changes fastest."""
    lists = [_checks.listed(name, values, MAX_POINTS) for name, values in axes.items()]
    _checks.integer("the number of points", math.prod(map(len, lists)), 1, MAX_POINTS)
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*lists)]


@dataclass(frozen=True)
class Sweep:
    """What to simulate, and for how long.

    Attributes:
        trial: ``trial(point, rng, count)`` runs ``count`` independent trials, with all its
            randomness from ``rng``, and returns `Errors` or `Mean` by name. Workers must be able
            to import it.
        points: Each maps names to numbers, strings or lists of them. See `grid`.
        trials: The most at each point.
        errors: A point ends once this many of its trials were in error, by the first measure.
            With None it runs all its trials.
        batch: Trials in one call. A tenth of a second's worth or more keeps workers busy.
        seed: For everything random.
        fixed: Parameters that every point has besides its own.
        prepare: Called once for each point, before any trial. ``trial`` is then given its result
            in place of the point.
    """

    trial: Trial
    points: Sequence[Point]
    trials: int
    errors: int | None = None
    batch: int = 100
    seed: int = 0
    fixed: Point = field(default_factory=dict)
    prepare: Callable[[Point], Any] | None = None

    def __post_init__(self) -> None:
        _checks.integer("the number of points", len(self.points), 1, MAX_POINTS)
        _checks.settle(
            self,
            points=[_plain(point) for point in self.points],
            fixed=_plain(self.fixed),
            trials=_checks.integer("trials", self.trials, 1, 1e15),
            errors=None if self.errors is None else _checks.integer("errors", self.errors, 1),
            batch=_checks.integer("batch", self.batch, 1),
            seed=_checks.seed(self.seed),
        )


@dataclass(frozen=True)
class Row:
    """One point's result. ``row[name]`` gives a measure's `Estimate`.

    Attributes:
        point: As in the sweep.
        trials: How many ran.
        measures: By name, in the trial's order.
    """

    point: Point
    trials: int
    measures: Mapping[str, Estimate]

    def __getitem__(self, name: str) -> Estimate:
        return self.measures[name]


def run(
    sweep: Sweep,
    journal: FilePath | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Row]:
    """Runs a sweep, or what is left of it.

    Args:
        sweep: What to run.
        journal: A file that keeps each finished batch. One begun by another sweep is refused.
        workers: How many processes to use. One for each core by default. With 1, trials run in
            this process.
        scheduler: The address of a Dask scheduler, whose workers then run the trials.
        progress: Called with the trials that are done or no longer needed, and their total.
    """
    if workers is not None and scheduler is not None:
        raise ValueError("a scheduler brings its own workers: give workers or scheduler, not both")
    count = places.cores() if workers is None else _checks.integer("workers", workers, 1, 1024)
    states = [_State(sweep, point) for point in sweep.points]
    with ExitStack() as stack:
        book = None
        if journal is not None:
            book = stack.enter_context(journals.opened(journal, _scenario(sweep)))
            for (index, number), batch in book.batches.items():
                if index in range(len(states)):
                    states[index].add(number, batch)
        failures, settled = 0, -1
        while not all(state.finished for state in states):
            if book:
                book.check_release()
            if scheduler is not None:
                place = places.cluster(scheduler)
            else:
                place = places.pool(count) if count > 1 else places.in_process()
            try:
                with place as crew:
                    _work(states, crew, book, progress or (lambda _done, _total: None))
            except BrokenExecutor:
                before, settled = settled, sum(state.settled for state in states)
                failures = failures + 1 if settled == before else 1
                if failures == _RESTARTS:
                    raise OSError(
                        "the workers keep ending. Is memory short, or does a script start the "
                        'sweep outside `if __name__ == "__main__"`?'
                    ) from None
    return [state.row() for state in states]


class _State:
    """One point's batches."""

    def __init__(self, sweep: Sweep, point: Point) -> None:
        self.sweep, self._point = sweep, point
        whole = {**sweep.fixed, **point}
        self._argument = sweep.prepare(whole) if sweep.prepare else whole
        digest = hashlib.sha256(json.dumps(point, sort_keys=True).encode()).digest()
        self._key = int.from_bytes(digest[:8], "big")
        self._counted: list[Batch] = []
        self._early: dict[int, Batch] = {}
        self._hits = 0
        self.running: set[int] = set()

    @property
    def trials(self) -> int:
        return min(len(self._counted) * self.sweep.batch, self.sweep.trials)

    @property
    def finished(self) -> bool:
        return self.trials == self.sweep.trials or self._hits >= (self.sweep.errors or math.inf)

    @property
    def settled(self) -> int:
        return self.sweep.trials if self.finished else self.trials

    @property
    def ahead(self) -> int:
        """Batches that were started before it was known whether they are needed."""
        return len(self.running) + len(self._early)

    def add(self, number: int, batch: Batch) -> None:
        self.running.discard(number)
        self._early[number] = batch
        while not self.finished and len(self._counted) in self._early:
            self._counted.append(self._early.pop(len(self._counted)))
            if list(self._counted[-1]) != list(self._counted[0]):
                raise ValueError(f"the measures at {self._point} changed from batch to batch")
            self._hits += next(iter(self._counted[-1].values())).hits

    def start(self, crew: places.Workers) -> tuple[Future[Batch], int] | None:
        """Submits the first batch that is missing, if one is."""
        number, sweep = len(self._counted), self.sweep
        while number in self.running or number in self._early:
            number += 1
        count = min(sweep.batch, sweep.trials - number * sweep.batch)
        if self.finished or count <= 0:
            return None
        self.running.add(number)
        seed = np.random.SeedSequence(sweep.seed, spawn_key=(self._key, number))
        return crew.submit(_batch, __version__, sweep.trial, self._argument, seed, count), number

    def row(self) -> Row:
        names = self._counted[0]
        measures = {name: estimate([batch[name] for batch in self._counted]) for name in names}
        return Row(self._point, self.trials, measures)


def _work(
    states: list[_State], crew: places.Workers, book: Journal | None, progress: Progress
) -> None:
    """Keeps the workers busy, always on the point where a batch is least likely to be wasted."""
    for state in states:
        state.running.clear()
    total, done = len(states) * states[0].sweep.trials, sum(state.settled for state in states)
    left = sum(not state.finished for state in states)
    queue = sorted((state.ahead, index) for index, state in enumerate(states))
    running: dict[Future[Batch], tuple[int, int]] = {}
    capacity, asked = 0, -math.inf
    while left:
        progress(done, total)
        if time.monotonic() > asked + 1:
            capacity, asked = crew.capacity(), time.monotonic()
        while queue and len(running) < capacity:
            ahead, index = heapq.heappop(queue)
            if ahead == states[index].ahead and (started := states[index].start(crew)):
                running[started[0]] = index, started[1]
                heapq.heappush(queue, (ahead + 1, index))
        for future in wait(running, 1, FIRST_COMPLETED).done:
            index, number = running.pop(future)
            state = states[index]
            if state.finished:
                continue
            if book:
                book.add(index, number, future.result())
            before = state.settled
            state.add(number, future.result())
            done, left = done + state.settled - before, left - state.finished
            heapq.heappush(queue, (state.ahead, index))
    progress(total, total)


def _batch(
    release: str, trial: Trial, argument: Any, seed: np.random.SeedSequence, count: int
) -> Batch:
    if release != __version__:
        raise ValueError(f"a worker has gr-radcom {__version__}, but the sweep has {release}")
    measures = trial(argument, np.random.default_rng(seed), count)
    if not isinstance(measures, Mapping) or not measures:
        raise ValueError(f"trial must return measures by name, not {measures!r:.60}")
    return {name: tally(name, measure, count) for name, measure in measures.items()}


def _scenario(sweep: Sweep) -> dict[str, Any]:
    names = ("fixed", "seed", "trials", "errors", "batch", "points")
    return {name: getattr(sweep, name) for name in names}


def _plain(point: Point) -> dict[str, Any]:
    """As it will read back from a journal."""
    try:
        text = json.dumps(dict(point), default=lambda value: value.tolist(), allow_nan=False)
    except (TypeError, ValueError, AttributeError):
        raise ValueError(
            f"a point must map names to finite numbers, strings or lists, not {point!r:.80}"
        ) from None
    return dict(json.loads(text))
