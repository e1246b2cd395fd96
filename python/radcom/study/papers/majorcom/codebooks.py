# SPDX-License-Identifier: GPL-3.0-or-later
"""The distances between allocations, and what a small codebook gains by them."""

import itertools

import numpy as np

from .... import _figures, majorcom
from ... import curves
from ...engine import Point, Sweep, grid
from ...experiment import Comparison, Context, Outcome
from ...tally import Errors
from . import setting

_SIZES, _DESIGNS = (2, 8, 32, 64), ("k-means", "max-min")


def figure_4(_context: Context) -> Outcome:
    first = majorcom.allocations(4, 2)[:3]
    patterns = np.vstack([first, 1 - first])  # The order of (9).
    points, matrix = majorcom.embed(patterns), majorcom.distances(patterns)
    # All singular values are equal, so any rotation is as good. This is the paper's.
    points = (points @ points[[1, 0, 2]].T / 2**0.5).round(12) + 0.0
    figure = _figures.new(5.6, 5)
    axes = figure.add_subplot(projection="3d")
    for edge in np.argwhere(np.triu(matrix) == 4):
        axes.plot(*points[edge].T, color="0.75", linewidth=1)
    axes.plot(*points.T, "o", color=_figures.COLOURS[0])
    names = ["".join(map(str, pattern)) for pattern in patterns]
    for name, point in zip(names, points, strict=True):
        axes.text(*point, f"  {name}")
    axes.set(**{f"{a}label": f"Component {n}" for n, a in enumerate("xyz", 1)})
    axes.set(**{f"{a}ticks": [-1, 0, 1] for a in "xyz"})
    figure.get_layout_engine().set(w_pad=0.4)
    return Outcome(
        [
            {"allocation": n, **dict(zip("xyz", p, strict=True))}
            for n, p in zip(names, points, strict=True)
        ],
        figure,
        [
            Comparison.within("Dimensions", 3, majorcom.embed(patterns).shape[1], 0),
            Comparison.within(
                "Length of a point", 2**0.5, np.linalg.norm(points, axis=1).max(), 1e-9
            ),
            Comparison.within("Distance to the opposite", 8, matrix[0, 3], 0),
            Comparison.within("Distance to the others", 4, matrix[0, [1, 2, 4, 5]].mean(), 0),
        ],
    )


def figure_10(context: Context) -> Outcome:
    rng, every = np.random.default_rng(context.seed), majorcom.allocations(8, 2)
    pairs = np.triu_indices(len(every), 1)
    before = majorcom.distances(every)[pairs]

    def after(receivers: int) -> np.ndarray:
        sums = np.einsum("cl,al->ac", setting.gaussian(rng, receivers, 8), every)
        return 2 * (abs(sums[pairs[0]] - sums[pairs[1]]) ** 2).sum(
            axis=1
        )  # Both groups differ alike.

    few, many = after(setting.RECEIVERS), after(64)
    means = [few[before == distance].mean() for distance in np.unique(before)]
    low, high = (np.corrcoef(before, each)[0, 1] for each in (few, many))
    figure = _figures.new()
    axes = figure.subplots()
    axes.plot(
        before, few, "o", mfc="none", color=_figures.COLOURS[5], label="A pair of allocations"
    )
    setting.lines(
        axes, np.unique(before), {"Mean": means}, xlabel="Dist (32)", ylabel="H-Dist (31)"
    )
    shown = ", ".join(f"{mean:.0f}" for mean in means)
    return Outcome(
        [{"dist": int(a), "h_dist": float(b)} for a, b in zip(before, few, strict=True)],
        figure,
        [
            Comparison("Mean H-Dist at Dist = 4 to 16", "rises", shown, means == sorted(means)),
            Comparison(
                "Correlation, 4 and 64 receivers", "rises", f"{low:.2f}, {high:.2f}", high > low
            ),
            Comparison.within(
                "Dimensions of the 70 allocations", 7, majorcom.embed(every).shape[1], 0
            ),
        ],
        "Every pair, on one Rayleigh channel.",
    )


def _trial(point: Point, rng: np.random.Generator, count: int) -> dict[str, Errors]:
    # With only two carriers to choose two from, they are known.
    mapper = majorcom.Mapper(2, 2, 8, codebook=setting.codebook(point["size"], point["design"]))
    return setting.bit_errors(rng, count, mapper, "ml", point["snr_db"])


def figure_11(context: Context) -> Outcome:
    points = grid(design=_DESIGNS, size=_SIZES, snr_db=range(-26, -10, 3))
    trials, errors = context.choose((40_000, 200), (2_000_000, 1000))
    rows, table = context.sweep(Sweep(_trial, points, trials, errors, 10_000))
    figure, claims = _figures.new(), []
    axes = figure.subplots()
    for design, dashes in zip(_DESIGNS, ("-", "--"), strict=True):
        needed, least = [], []
        for style, size in enumerate(_SIZES):
            own = setting.having(rows, design=design, size=size)
            x, rates = [row.point["snr_db"] for row in own], [row[setting.BER] for row in own]
            curves.curve(axes, x, rates, style, f"{size}, {design}", linestyle=dashes)
            needed.append(setting.needed_db(own, 1e-3))
            least.append(np.unique(majorcom.distances(setting.codebook(size, design)))[1])
        rises = all(a < b for a, b in itertools.pairwise(needed))
        shown = ", ".join(f"{level:.1f}" for level in needed) + " dB"
        claims += [
            Comparison(f"SNR for 1e-3 with 2, 8, 32, 64 by {design}", "rises", shown, rises),
            Comparison("Their least distances", "not given", ", ".join(map(str, least))),
        ]
    axes.set(xlabel=setting.SNR_LABEL, ylabel="Bit error rate")
    axes.legend(fontsize="small", title="Allocations", ncols=2)
    notes = f"The carriers are known. Each point ran to {errors:,} pulses in error, or {trials:,}."
    return Outcome(table, figure, claims, notes)
