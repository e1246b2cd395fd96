# SPDX-License-Identifier: GPL-3.0-or-later
"""``radcom design``: a constellation for a given SNR and radar."""

import math
from typing import Any

import numpy as np
import typer

from ... import _figures, constellation, single_carrier
from ..._files import check_output
from .. import output
from ..options import JSON, PATH, SEED, WHOLE, Option, Values, add_command, quantity

_OPTIONS = [
    Option("size", WHOLE, "Find this many points, with the least error rate."),
    Option("error_rate", quantity(), "Or find the most points with this symbol error rate."),
    Option("snr_db", quantity("dB"), "Signal over noise in each symbol.", required=True),
    Option("inr_db", quantity("dB"), "Radar over noise in each symbol. No radar if not set."),
    Option("output", PATH, "Save the points in this .json file, which --modulation takes."),
    Option("figure", PATH, "Save the points and their decision regions here."),
    SEED,
    JSON,
]


def register(app: typer.Typer) -> None:
    add_command(app, "design", "Design a constellation for a radar.", _OPTIONS, _run)


def _run(values: Values) -> int:
    _check(values)
    levels = values["snr_db"], -math.inf if values["inr_db"] is None else values["inr_db"]
    search: Any = (
        single_carrier.design if values["error_rate"] is None else single_carrier.design_largest
    )
    goal = values["size"] if values["error_rate"] is None else values["error_rate"]
    with output.progress_bar("descents") as progress:
        points = search(goal, *levels, values["seed"], progress=progress)

    size = len(points)
    rivals = {"pam": constellation.pam(size), "psk": constellation.psk(size)}
    if math.isqrt(size) ** 2 == size:
        rivals["qam"] = constellation.qam(size)
    rate = single_carrier.theory.error_rate(points, *levels)
    rates = {name: single_carrier.theory.error_rate(each, *levels) for name, each in rivals.items()}
    about = {name: values[name] for name in ("snr_db", "inr_db", "seed")}
    about["symbol_error_rate"] = rate
    if values["output"]:
        constellation.save(values["output"], points, about)
    if values["figure"]:
        _figures.save(_draw(points, *levels), values["figure"])

    if values["json"]:
        pairs = [[point.real, point.imag] for point in points.tolist()]
        paths = {name: values[name] for name in ("output", "figure")}
        output.print_json({"size": size, **about, "baselines": rates, "points": pairs, **paths})
        return 0
    rows = [[f"{size}-{name.upper()}", f"{value:.4g}"] for name, value in rates.items()]
    output.print_table(
        ["constellation", "symbol error rate"], [*rows, [f"{size} points, designed", f"{rate:.4g}"]]
    )
    if size & (size - 1):
        print(f"\n{size} points have no bit labels: a link needs 2, 4, 8, ... or 256")
    if values["output"]:
        print(f"\nThe points are in {values['output']}")
    else:
        print("\nThe points, which --output would save:")
        print(np.array2string(points, precision=4, separator=", ", suppress_small=True))
    return 0


def _check(values: Values) -> None:
    if (values["size"] is None) == (values["error_rate"] is None):
        raise ValueError("give either --size or --error-rate")
    if values["output"]:
        if not constellation.is_file_name(str(values["output"])):
            raise ValueError(f"--output must end in .json, not '{values['output']}'")
        check_output("--output", values["output"])
    if values["figure"]:
        _figures.check_path("--figure", values["figure"])


def _draw(points: Any, snr_db: float, inr_db: float) -> Any:
    figure = _figures.new(9.5, 4.8)
    left, right = figure.subplots(1, 2)
    _figures.points(left, points)
    bits = len(points).bit_length() - 1
    if len(points) == 1 << bits <= 64:
        # Labels stand upright where the points crowd on a line.
        turn = 90 if np.std(points.imag) < 0.1 and bits > 2 else 0
        look = {"textcoords": "offset points", "ha": "center", "size": "x-small", "rotation": turn}
        for label, point in enumerate(points):
            left.annotate(f"{label:0{bits}b}", (point.real, point.imag), (0, 5), **look)
    left.set_title(f"{len(points)} points")
    single_carrier.plot_regions(right, points, snr_db, inr_db)
    radar = f"I = {inr_db:g} dB" if math.isfinite(inr_db) else "no radar"
    right.set_title(f"ML decisions at S = {snr_db:g} dB, {radar}")
    return figure
