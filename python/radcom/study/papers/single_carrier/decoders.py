# SPDX-License-Identifier: GPL-3.0-or-later
"""The decoders' regions and error rates. The paper's figures give claims, and few numbers."""

import math
from typing import Any

import numpy as np

from .... import _figures, constellation, single_carrier
from ...._lazy import optimize
from ....single_carrier import theory
from ... import curves
from ...engine import Row
from ...experiment import Comparison, Context, Outcome
from .model import FAMILIES, setting, simulate


def table_1(context: Context) -> Outcome:
    points, snr_db = constellation.psk(8), 10
    regimes = {"No radar": -math.inf, "I = 2.5 dB": 2.5, "I = 10 dB": 10, "I = 15 dB": 15}
    figure, table = _figures.new(11, 5.8), []
    for column, (title, inr_db) in zip(figure.subplots(2, 4).T, regimes.items(), strict=True):
        for axes, method in zip(column, ("ml", "ic"), strict=True):
            single_carrier.plot_regions(axes, points, snr_db, inr_db, method)
            axes.set_title(f"{method.upper()}, {title}")
        steps = np.linspace(-1, 1, context.choose(300, 1500)) * axes.get_xlim()[1]
        ml, tin, ic = (
            single_carrier.decode(steps + 1j * steps[:, None], points, snr_db, inr_db, method)
            for method in single_carrier.METHODS
        )
        shares = {"tin_equals_ml": np.mean(tin == ml), "ic_equals_ml": np.mean(ic == ml)}
        table.append({"snr_db": snr_db, "inr_db": inr_db, **shares})

    def claim(line: int, method: str, words: str, low: float, high: float = 1) -> Comparison:
        share = table[line][f"{method}_equals_ml"]
        quantity = f"{list(regimes)[line]}: area where {method.upper()} decides as ML"
        return Comparison(quantity, words, f"{share:.1%}", bool(low <= share <= high))

    claims = [
        claim(0, "ic", "the same", 0.999),
        claim(1, "tin", "the same", 0.95),
        claim(1, "ic", "visibly different", 0, 0.95),
        claim(2, "ic", "similar", 0.8),
        claim(3, "ic", "almost identical", 0.95),
    ]
    notes = "S is 10 dB. Areas are shares of the plotted square. From 95% counts as the same."
    return Outcome(table, figure, claims, notes)


def figure_1(context: Context) -> Outcome:
    snr_db, ratios = 10, np.linspace(-1, 3, 17)
    shapes = {f"16-{name}": family(16) for name, family in FAMILIES.items()}
    settings = [setting(*shape, snr_db, snr_db * r) for shape in shapes.items() for r in ratios]
    symbols = context.choose(50_000, 1_000_000)
    rows, table = simulate(context, settings, symbols)

    figure, claims = _figures.new(11, 7), []
    for (top, axes), (name, points) in zip(figure.subplots(2, 3).T, shapes.items(), strict=True):
        own = [row for row in rows if row.point["constellation"] == name]
        single_carrier.plot_regions(top, points, snr_db, 15)
        top.set_title(f"{name}: ML at I = 15 dB")
        for style, method in enumerate(single_carrier.METHODS):
            curves.curve(axes, ratios.tolist(), [row[method] for row in own], style, method.upper())
        limit = theory.ic_error_rate(points, snr_db)
        axes.axhline(limit, color="k", linestyle="--", linewidth=1, label="(12)")
        axes.set(xlabel="I in dB over S in dB", ylabel="Symbol error rate", yscale="linear")
        axes.legend(fontsize="small")
        claims += _claims_of_figure_1(name, points, own, limit)
    notes = (
        f"S is 10 dB, and each point has {symbols:,} symbols. Ratios agree within 3%. The place of "
        "the most errors is by integration, up to I = 30 dB, and agrees within 0.35."
    )
    return Outcome(table, figure, claims, notes)


def _claims_of_figure_1(name: str, points: Any, rows: list[Row], limit: float) -> list[Comparison]:
    weak, strong = rows[4], rows[-1]
    peak = max(range(-10, 31), key=lambda inr_db: theory.error_rate(points, 10, inr_db)) / 10
    ratios = {
        "TIN over ML at I = 0 dB": weak["tin"].value / weak["ml"].value,
        "IC over ML at I = 30 dB": strong["ic"].value / strong["ml"].value,
        "ML over (12) at I = 30 dB": strong["ml"].value / limit,
    }
    return [
        Comparison(f"{name}: I/S in dB with most errors", "about 1", peak, abs(peak - 1) <= 0.35),
        *(Comparison.within(f"{name}: {what}", 1, value, 0.03) for what, value in ratios.items()),
    ]


def figure_3(context: Context) -> Outcome:
    figure = _figures.new(11, 4.4)
    left, right = figure.subplots(1, 2)
    levels = np.linspace(0, 30, context.choose(31, 61))
    rates = np.array(
        [[theory.error_rate([-1, 1], s, i) for s in levels] for i in context.each(levels.tolist())]
    )
    table = [
        {"size": 2, "snr_db": s, "inr_db": i, "error_rate": rates[row, column]}
        for row, i in enumerate(levels)
        for column, s in enumerate(levels)
    ]
    filled = left.contourf(
        levels, levels, np.log10(np.maximum(rates, 1e-7)), np.arange(-6, 0.1, 0.5), extend="min"
    )
    figure.colorbar(filled, ax=left, label="log10 of the bit error rate")
    left.set(xlabel="S (dB)", ylabel="I (dB)", title="2-PAM with the ML decoder")
    ridge = levels[np.argmax(rates[:, np.searchsorted(levels, 20)])]
    claims = [Comparison.within("2-PAM, S = 20 dB: I in dB with most errors", 20, ridge, 2)]

    snrs = np.arange(0, 71.0)
    for colour, (size, needed) in zip(
        _figures.COLOURS, {2: 45, 4: 55, 8: 63}.items(), strict=False
    ):
        for inr_db, dashes, words in ((-math.inf, "--", "no radar"), (math.inf, "-", "I → ∞")):
            curve = [theory.pam_error_rate(size, s, min(inr_db, 140)) for s in snrs]
            right.semilogy(snrs, curve, dashes, color=colour, label=f"{size}-PAM, {words}")
            table += [
                {"size": size, "snr_db": s, "inr_db": inr_db, "error_rate": rate}
                for s, rate in zip(snrs, curve, strict=True)
            ]
        ours = optimize.brentq(
            lambda s, m=size: theory.pam_error_rate(m, s, 140) - 1e-3, 30, 70, xtol=0.01
        )
        claims.append(Comparison.within(f"{size}-PAM, I → ∞: S in dB for 1e-3", needed, ours, 1))
    right.set(xlabel="S (dB)", ylabel="Symbol error rate", ylim=(1e-5, 1), title="M-PAM")
    right.grid(alpha=0.3)
    right.legend(fontsize="small", loc="upper right", ncols=2)
    return Outcome(table, figure, claims, "All values are integrated, with no simulation.")
