# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's rows as curves with their confidence intervals."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _figures
from .engine import Row
from .tally import Estimate

_DASHES = ("-", "--", ":", "-.")


def curve(
    axes: Any, x: Sequence[Any], found: Sequence[Estimate], style: int, label: str = "", **look: Any
) -> None:
    """One error-rate curve. A point with no errors has no place on it, and is left out."""
    value, low, high = np.array([(each.value, each.low, each.high) for each in found]).T
    dashes = _DASHES[style // len(_figures.COLOURS) % len(_DASHES)]
    look = _figures.look(style) | {"linestyle": dashes, "linewidth": 1.2} | look
    if axes.get_yscale() != "log":
        axes.set_yscale("log")
    seen = np.where(value > 0, value, np.nan)
    axes.plot(x, seen, label=label, **look)
    axes.vlines(x, np.where(value > 0, low, np.nan), high, color=look["color"], linewidth=1)
    axes.grid(True, alpha=0.3)


def draw(
    axes: Any, rows: Sequence[Row], x: str, measure: str, describe: Callable[[str, Any], str]
) -> None:
    """``measure`` against ``x``, with a curve for each setting of the other parameters."""
    others = [n for n, v in rows[0].point.items() if n != x and any(r.point[n] != v for r in rows)]
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(", ".join(describe(n, row.point[n]) for n in others), []).append(row)
    numeric = all(type(row.point[x]) in (int, float) for row in rows)
    for style, (label, members) in enumerate(groups.items()):
        if numeric:
            members.sort(key=lambda row: row.point[x])
        places = [row.point[x] if numeric else str(row.point[x]) for row in members]
        look = {} if numeric else {"linestyle": "none"}
        curve(axes, places, [row[measure] for row in members], style, label, **look)
    if numeric and len(span := sorted({row.point[x] for row in rows})) > 1:
        margin = 0.03 * (span[-1] - span[0])
        axes.set_xlim(span[0] - margin, span[-1] + margin)
    if not any(row[measure].value > 0 for row in rows):
        axes.set_ylim(1e-4, 1)
        axes.text(0.5, 0.5, "No errors were counted", ha="center", transform=axes.transAxes)
    if axes.get_legend_handles_labels()[0]:
        beside = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)} if len(groups) > 6 else {}
        axes.legend(fontsize="small", ncols=1 + len(groups) // 22, **beside)
