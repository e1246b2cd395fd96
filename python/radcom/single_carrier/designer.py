# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellations for a radar: the paper's problems (16) and (17)."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from .. import _checks
from .._lazy import optimize
from . import labels, theory
from .decoder import amplitudes
from .rays import Points, Rays, Reals, peak_distance

MAX_SIZE = theory.MAX_POINTS
#: In the units of `Rays.cost`: the most for one evaluation, its fixed part, and what each stage of
#: the search may spend.
_MOST, _FIXED, _EFFORT = 4e6, 1.5e5, 6.5e8

Progress = Callable[[int, int], None]


def design(
    size: int, snr_db: float, inr_db: float, seed: int = 0, *, progress: Progress | None = None
) -> Points:
    """The ``size`` points with the least error rate under the ML decoder: problem (17).

    The search descends `theory.error_rate` from hexagons, lines, crosses, circles and clouds. It
    finds good local minima, with no proof that they are the best.

    Args:
        size: The paper's M, from 2 to 256.
        snr_db: The paper's S.
        inr_db: The paper's I. Minus infinity for no radar.
        seed: For the starting points.
        progress: Called with the descents that are done, and their total.

    Returns:
        Points of unit mean power, with their long axis real. If ``size`` is a power of two, each
        index is a bit label, chosen for the least bit error rate.
    """
    size = _checks.integer("size", size, 2, MAX_SIZE)
    rng = np.random.default_rng(_checks.seed(seed))
    search = _Search(size, snr_db, inr_db)
    points = _level(search.best(rng, progress or (lambda _done, _total: None)))
    points = points[np.lexsort((points.imag, points.real))]
    return points if size & (size - 1) else points[labels.best_order(search.confusion(points), rng)]


def design_largest(
    error_rate: float,
    snr_db: float,
    inr_db: float,
    seed: int = 0,
    *,
    progress: Progress | None = None,
) -> Points:
    """The most points, up to 256, whose `design` has at most this error rate: problem (16).

    ``progress`` starts again with each size that is tried.
    """
    if not 0 < _checks.number("error_rate", error_rate) < 1:
        raise ValueError(f"error_rate must be between 0 and 1, not {error_rate!r}")

    def attempt(size: int) -> Points | None:
        points = design(size, snr_db, inr_db, seed, progress=progress)
        return points if theory.error_rate(points, snr_db, inr_db) <= error_rate else None

    def plain_passes(size: int) -> bool:
        search = _Search(size, snr_db, inr_db, exact=True)
        return min(map(search.error_rate, (_line(size), _hexagons(size, 0)))) <= error_rate

    least = theory.error_rate([-1, 1], snr_db, inr_db)
    if least > error_rate:
        raise ValueError(
            f"error_rate is {error_rate:g}, but even 2 points have {least:.3g} at this SNR and INR"
        )
    # Plain shapes come close, and cost next to nothing to judge. Designs go on from there.
    low, high = 2, MAX_SIZE + 1
    while high - low > 1:
        middle = min((low + high) // 2, 2 * low)
        low, high = (middle, high) if plain_passes(middle) else (low, middle)
    while (best := attempt(low)) is None:
        low -= 1
    stride, high = 1, MAX_SIZE + 1
    while high - low > 1:
        size = min(low + math.ceil(stride), (low + high + 1) // 2, high - 1)
        if (points := attempt(size)) is None:
            high = size
        else:
            best, low, stride = points, size, stride * 2 if size > 16 else 1
    return best


class _Search:
    def __init__(self, size: int, snr_db: float, inr_db: float, *, exact: bool = False) -> None:
        signal, radar = amplitudes(snr_db, inr_db)
        # Past these limits the best shape depends on I/S alone, while the integral needs ever more
        # rays, or underflows. So the noise is raised to meet them.
        spacing = signal * math.sqrt(7 / size)
        excess = 1 if exact else max(min(signal, radar) / 50, (spacing / 2 - radar) / 12, 1)
        self._size, self._signal, radar = size, signal / excess, radar / excess
        self._rays = Rays(radar, peak_distance(radar))
        typical = self._signal * _hexagons(size, 0)
        per_angle = self._rays.cost(typical)
        self._angles = max(min(self._rays.angles_needed(typical), int(_MOST / per_angle)), 48)
        self._cost = self._angles * per_angle + _FIXED

    def error_rate(self, points: Points) -> float:
        return self._rays.errors(self._signal * points, 5 * self._angles + 2)[0]

    def confusion(self, points: Points) -> Reals:
        return self._rays.errors(self._signal * points, 5 * self._angles + 2)[2]

    def best(self, rng: np.random.Generator, progress: Progress) -> Points:
        """Short descents from many starts, then hops from the best, then a long descent."""
        descents = int(np.clip(_EFFORT / (40 * self._cost), 4, 3 * self._size))
        starts = sorted(_starts(self._size, rng), key=self.error_rate)
        found: list[tuple[float, Points]] = []
        for turn in range(2 * descents):
            progress(turn, 2 * descents + 1)
            if turn < descents:
                start = starts[turn % len(starts)] + 0.01 * _cloud(self._size, rng)
            else:
                start = _hop(found[rng.integers(min(len(found), 2))][1], rng)
            points = self._descend(start, 30, self._angles)
            found = sorted([*found, (self.error_rate(points), points)], key=lambda pair: pair[0])
        finalists = [points for _, points in found[:2] if np.std(_level(points).imag) > 0.03]
        polished = [self._descend(points, 50, 2 * self._angles + 301) for points in finalists]
        angles = int(np.clip(_MOST * self._angles / self._cost, 5 * self._angles, 50_000))

        def judge(points: Points) -> float:
            return self._rays.errors(self._signal * points, angles)[0]

        # A line lies on a crease of the error rate, where descents stall. Its spacing is smooth, so
        # two numbers describe it.
        fit = optimize.minimize(
            lambda bend: math.log(judge(_line(self._size, *bend))),
            [0, 0],
            method="Nelder-Mead",
            bounds=[(-0.05, 2)] * 2,
            options={"initial_simplex": [[0, 0], [0.15, 0], [0, 0.1]], "maxfev": 30},
        )
        return min([_line(self._size, *fit.x), starts[0], found[0][1], *polished], key=judge)

    def _descend(self, start: Points, steps: int, angles: int) -> Points:
        def objective(parts: Reals) -> tuple[float, Reals]:
            free = parts.view(complex) - parts.view(complex).mean()
            scale = self._signal / np.sqrt(np.mean(np.abs(free) ** 2))
            rate, gradient, _ = self._rays.errors(scale * free, angles)
            gradient -= free * np.vdot(free, gradient).real / np.vdot(free, free).real
            return math.log(rate), (gradient * scale / rate).view(float)

        # In units of the noise, the first step is of about the right length.
        parts = (self._signal * _unit_power(start)).view(float)
        limits = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-7, "gtol": 1e-7}
        result = optimize.minimize(objective, parts, jac=True, method="L-BFGS-B", options=limits)
        return _unit_power(result.x.view(complex))


def _starts(size: int, rng: np.random.Generator) -> Iterator[Points]:
    yield _line(size)
    yield _unit_power(np.exp(2j * np.pi * np.arange(size) / size))
    for centre in (0, 0.5, 0.5 + 0.5j / math.sqrt(3), *_cloud(5, rng)):
        yield _hexagons(size, centre)
    for squeeze in (0.05, 0.15, 0.4, 0.7):
        yield _hexagons(size, complex(*rng.random(2)), squeeze)
        yield _unit_power(_line(size) + 1j * squeeze * rng.standard_normal(size))
    for inside in {1, size // 4, size // 3} - {0}:
        outer, inner = (np.exp(2j * np.pi * np.arange(n) / n) for n in (size - inside, inside))
        yield _unit_power(np.append(outer, inner * 0.4 * (inside > 1)))
    for across in {2, 4, size // 6 * 2}:
        if 0 < across < size - 1:
            arm = 0.9j * math.sqrt(across / 2) * _line(across)
            yield _unit_power(np.append(_line(size - across), arm))
    for _ in range(4):
        yield _unit_power(_cloud(size, rng))


def _hop(points: Points, rng: np.random.Generator) -> Points:
    """Moves an outer or a crowded point to a free place, or shakes them all."""
    if rng.random() < 0.3:
        return points + 0.5 * _cloud(len(points), rng) / math.sqrt(len(points))
    moved = np.argmax(np.abs(points) * (1 + 0.5 * rng.random(len(points))))
    rest = np.delete(points, moved if rng.random() < 0.7 else rng.integers(len(points)))
    places = (
        1.1 * np.abs(points).max() * np.sqrt(rng.random(40)) * np.exp(2j * np.pi * rng.random(40))
    )
    room = np.abs(places[:, None] - rest).min(axis=1)
    return np.append(rest, places[np.argmax(room - 0.5 * np.abs(places) ** 2 * room.max())])


def _line(size: int, cubic: float = 0.0, ends: float = 0.0) -> Points:
    """PAM, whose outer points spread with ``cubic``, and whose outermost with ``ends``."""
    even = np.linspace(-1, 1, size)
    return _unit_power(even + cubic * even**3 + ends * even**9 + 0j)


def _hexagons(size: int, centre: complex, squeeze: float = 1.0) -> Points:
    """The points of a hexagonal lattice in an ellipse around ``centre``."""
    steps = np.arange(-size, size + 1)
    lattice = (steps[:, None] + steps * np.exp(1j * np.pi / 3)).ravel() - centre
    distance = np.hypot(lattice.real * squeeze, lattice.imag)
    return _unit_power(lattice[np.argsort(distance, kind="stable")[:size]])


def _cloud(size: int, rng: np.random.Generator) -> Points:
    return rng.standard_normal(2 * size).view(complex) / math.sqrt(2)


def _level(points: Points) -> Points:
    """Turned so that the long axis is real."""
    return points * np.exp(-0.5j * np.angle(np.sum(points**2)))


def _unit_power(points: Points) -> Points:
    return (points - points.mean()) / np.std(points)
