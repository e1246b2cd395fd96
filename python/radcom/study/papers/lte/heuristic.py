# SPDX-License-Identifier: GPL-3.0-or-later
"""Fig. 4: the max-min distance in theory, and by simulation."""

from typing import Any

import numpy as np

from .... import _figures, constellation, lte
from ...experiment import Comparison, Context, Outcome

#: The radar's power, and the noise.
_CASES = ((0.01, 0.001), (0.01, 1.0), (1.0, 0.001), (1.0, 1.0))
_BLOCKS = (4, 8, 12, 16)


def _simulated(radar: float, noise: float, count: int, rng: np.random.Generator) -> np.ndarray:
    shape = (count, 12)
    y = rng.choice(constellation.qam(16), shape) + radar**0.5 * np.exp(
        2j * np.pi * rng.random(shape)
    )
    y += (noise / 2) ** 0.5 * rng.standard_normal((count, 24)).view(complex)
    return np.sort(lte.max_min_distance(y, 16)[:, 0])


def figure_4(context: Context) -> Outcome:
    rng, count = np.random.default_rng(context.seed), context.choose(20_000, 500_000)
    figure = _figures.new(13, 6.5)
    cdf, ratio, orders, sizes, *accuracies = figure.subplots(2, 4).ravel()
    table: list[dict[str, Any]] = []

    def line(axes: Any, panel: str, label: str, x: Any, y: Any, style: int) -> None:
        axes.plot(x, y, color=_figures.COLOURS[style], label=label)
        table.extend(
            {"panel": panel, "curve": label, "x": a, "y": b} for a, b in zip(x, y, strict=True)
        )

    gap, levels_db, within_db = 0.0, np.linspace(-15, 15, 61), np.linspace(0, 12, 49)
    for style, (radar, noise) in enumerate(context.each(_CASES)):
        label, drawn = f"P_r = {radar:g}, σ² = {noise:g}", _simulated(radar, noise, count, rng)
        shares = np.linspace(0.002, 0.998, 167)
        distances = np.quantile(drawn, shares)
        theory = lte.distance_cdf(distances, 16, radar, noise)
        gap = max(gap, float(np.abs(theory - shares).max()))
        line(cdf, "a", label, distances, theory, style)
        cdf.plot(distances[::14], shares[::14], "o", color=_figures.COLOURS[style], markersize=3)
        distances = np.sqrt((radar + noise) * 10 ** (levels_db / 10))
        line(ratio, "b", label, levels_db, lte.distance_cdf(distances, 16, radar, noise), style)
        over = [lte.overestimation_probability(16, radar, noise, size) for size in range(1, 25)]
        line(sizes, "d", label, range(1, 25), over, style)
        for n, size in enumerate(_BLOCKS):
            found = lte.accuracy(within_db, 16, radar, noise, size)
            line(accuracies[style], "efgh"[style], f"K = {size}", within_db, found, n)
        accuracies[style].set(xlabel="δ (dB)", ylabel="Accuracy", title=label)

    powers_db, chances = np.arange(-20, 1, context.choose(5, 2)), []
    for style, order in enumerate((4, 16, 64)):
        chances.append(
            [lte.overestimation_probability(order, 10 ** (p / 10), 0.01) for p in powers_db]
        )
        line(orders, "c", f"{order}-QAM", powers_db, chances[-1], style)
    sinrs = 10 ** (np.arange(-5, 31, 5) / 10)
    within = float(np.mean([lte.accuracy(5, 16, 0.9 / sinr, 0.1 / sinr) for sinr in sinrs]))

    cdf.set(xlabel="D_max", ylabel="CDF", xscale="log", title="Dots are simulated")
    ratio.set(xlabel="D_max² over P_r + σ² (dB)", ylabel="CDF")
    orders.set(xlabel="P_r (dB), at σ² = 0.01", ylabel="Probability of overestimating")
    sizes.set(xlabel="Subcarriers in a block, K", ylabel="Probability of overestimating")
    for axes in (ratio, orders, accuracies[0]):
        axes.legend(fontsize="x-small")
    means = np.mean(chances, axis=1)
    comparisons = [
        Comparison(
            "Largest gap between theory and simulation", "very small", gap, gap < 3 / count**0.5
        ),
        Comparison(
            "QPSK: least probability of overestimating",
            "0.9",
            min(chances[0]),
            min(chances[0]) >= 0.9,
        ),
        Comparison(
            "Its mean for 4, 16 and 64 points",
            "falls",
            ", ".join(f"{mean:.2f}" for mean in means),
            bool((np.diff(means) < 0).all()),
        ),
        Comparison(
            "16-QAM: within 5 dB, for SINRs of -5 to 30 dB", "over 0.9", within, bool(within > 0.9)
        ),
    ]
    notes = (
        f"{count:,} blocks are simulated for each curve. In the last row the radar has 90% of the "
        "unwanted power, a split that the paper does not give."
    )
    return Outcome(table, figure, comparisons, notes)
