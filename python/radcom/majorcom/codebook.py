# SPDX-License-Identifier: GPL-3.0-or-later
"""Small sets of antenna allocations that lie far apart, and their files.

An allocation holds each antenna's group. Group k sends the k-th lowest carrier of the pulse.
"""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._files import FilePath, replacing
from . import ranking
from .ranking import Integers
from .words import checked_codebook, checked_split

DESIGNS = ("max-min", "k-means")
MAX_ALLOCATIONS, MAX_SIZE, _MAX_MATRIX = 1 << 16, 1024, 4096
_RESTARTS, _SWAPS = 4, 400
_FORMAT, _VERSION, _MAX_FILE_BYTES = "radcom-majorcom-codebook", 1, 1 << 24


def allocations(antennas: int, active: int, split: Sequence[int] | None = None) -> Integers:
    """The paper's set P in lexicographic order, as (allocations, antennas). At most 65,536."""
    sizes = checked_split(antennas, active, split)
    _checks.integer("the number of allocations", ranking.count(sizes), 1, MAX_ALLOCATIONS)
    return ranking.every(sizes)


def distances(codebook: ArrayLike) -> Integers:
    """The matrix (40): twice the antennas in which two allocations differ. For up to 4096."""
    rows = checked_codebook(codebook)
    _checks.integer("the number of allocations", len(rows), 1, _MAX_MATRIX)
    return np.array([_distances_to(rows, row) for row in rows])


def embed(codebook: ArrayLike) -> NDArray[np.float64]:
    """The allocations as points in the fewest dimensions that keep their distances, by (39)."""
    rows = checked_codebook(codebook)
    vectors = (rows[:, None] == np.arange(rows.max() + 1)[:, None]).reshape(len(rows), -1)
    left, values, _ = np.linalg.svd(vectors - vectors.mean(axis=0), full_matrices=False)
    return (left * values)[:, values > 1e-9]


def design(
    antennas: int,
    active: int,
    size: int,
    method: str = "max-min",
    seed: int = 0,
    split: Sequence[int] | None = None,
) -> Integers:
    """A codebook of ``size`` allocations, the paper's N_b, as (size, antennas).

    ``k-means`` is the paper's method. ``max-min`` starts from its result for the same seed, and
    raises the least distance for as long as it can, so that is never lower.
    """
    _checks.choice("method", method, DESIGNS)
    every = allocations(antennas, active, split)
    size = _checks.integer("size", size, 1, min(len(every), MAX_SIZE))
    rng = np.random.default_rng(_checks.seed(seed))
    chosen = _k_means(embed(every), size, rng) if size < len(every) else np.arange(size)
    while method == "max-min" and 1 < size < len(every):
        least = distances(every[chosen])[np.triu_indices(size, 1)].min()
        starts = [chosen, *(chosen[:0] for _ in range(_RESTARTS))]
        tries = (_further_apart(every, start, size, least, rng) for start in starts)
        if (better := next((found for found in tries if found is not None), None)) is None:
            break
        chosen = better
    return every[np.sort(chosen)]


def save_codebook(path: FilePath, codebook: ArrayLike) -> None:
    """Writes the allocations in their order, as JSON."""
    lines = ",\n    ".join(map(json.dumps, checked_codebook(codebook).tolist()))
    head = json.dumps({"format": _FORMAT, "version": _VERSION}, indent=2)[:-2]
    with replacing(path) as temporary:
        temporary.write_text(f'{head},\n  "allocations": [\n    {lines}\n  ]\n}}\n', "utf-8")


def load_codebook(path: FilePath) -> Integers:
    """The allocations of a file that `save_codebook` wrote."""
    try:
        with Path(path).expanduser().open("rb") as file:
            document = json.loads(file.read(_MAX_FILE_BYTES))
        if not isinstance(document, dict) or document.get("format") != _FORMAT:
            raise ValueError(f"its format is not {_FORMAT!r}")
        if (version := _checks.integer("its version", document.get("version"), 1)) > _VERSION:
            raise ValueError(f"it has version {version}, which needs a later release")
        return checked_codebook(document.get("allocations", []))
    except OSError as error:
        cause = error.strerror
    except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
        cause = f"it is not JSON in Unicode: {error}"
    except ValueError as error:
        cause = str(error)
    raise ValueError(f"cannot read the codebook '{path}': {cause}")


def _distances_to(rows: Integers, row: Integers) -> Integers:
    return 2 * (rows != row).sum(axis=1)


def _k_means(points: NDArray[np.float64], size: int, rng: np.random.Generator) -> Integers:
    """The point nearest to each class's centre, and none twice. The many ties go by lot."""
    from scipy.cluster.vq import kmeans2  # Slow to import.

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        centres, _ = kmeans2(points, size, 20, minit="points", seed=rng)
    chosen: list[int] = []
    for centre in centres:
        apart = np.square(points - centre).sum(axis=1) + 1e-9 * rng.random(len(points))
        apart[chosen] = np.inf
        chosen.append(int(apart.argmin()))
    return np.array(chosen)


def _further_apart(
    every: Integers, start: Integers, size: int, least: int, rng: np.random.Generator
) -> Integers | None:
    """A tabu search for ``size`` allocations that are all more than ``least`` apart."""
    chosen: list[int] = []
    # For each allocation: the chosen ones that are too near it, and when it may next be chosen.
    clashes, barred = np.zeros(len(every), int), np.zeros(len(every))

    def near(index: int) -> Integers:
        return _distances_to(every, every[index]) <= least

    for move in range(size + _SWAPS):
        if move < len(start):
            new = int(start[move])
        else:
            new = int((clashes + rng.random(len(every)) + size * (barred > move)).argmin())
            if new in chosen:
                return None
        close = near(new)
        for old in [index for index in chosen if close[index]]:
            chosen.remove(old)
            clashes -= near(old)
            barred[old] = move + 2 + rng.integers(8)
        chosen.append(new)
        clashes += close
        barred[new] = np.inf
        if len(chosen) == size:
            return np.array(chosen)
    return None
