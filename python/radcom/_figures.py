# SPDX-License-Identifier: GPL-3.0-or-later
"""The look of every figure, and how one is saved. Nothing here needs a display."""

from pathlib import Path
from typing import Any

from ._files import FilePath, check_output, replacing

#: Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^vDP*"
_FORMATS = (".png", ".pdf", ".svg")


def new(width: float = 6.4, height: float = 4.2) -> Any:
    """An empty Matplotlib figure of that size in inches."""
    from matplotlib.figure import Figure  # Slow to import.

    return Figure(figsize=(width, height), layout="constrained")


def look(style: int) -> dict[str, Any]:
    """The colour and the marker of a figure's curve number ``style``."""
    colour, marker = COLOURS[style % len(COLOURS)], MARKERS[style % len(MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 4}


def points(axes: Any, constellation: Any) -> None:
    """Draws a constellation of unit mean power."""
    axes.plot(constellation.real, constellation.imag, "o", color=COLOURS[0], markersize=4)
    reach = max(1.15 * abs(constellation).max(), 1.5)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set(xlabel="In-phase", ylabel="Quadrature")
    axes.grid(alpha=0.3)


def check_path(name: str, path: FilePath) -> None:
    if Path(path).suffix.lower() not in _FORMATS:
        raise ValueError(f"{name} must end in {', '.join(_FORMATS)}, not '{path}'")
    check_output(name, path)


def save(figure: Any, path: FilePath) -> None:
    check_path("path", path)
    with replacing(path) as temporary:
        figure.savefig(temporary, format=Path(path).suffix.lower()[1:], dpi=130)
