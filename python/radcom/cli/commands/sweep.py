# SPDX-License-Identifier: GPL-3.0-or-later
"""``radcom sweep``: a link's error rates over a grid of parameters."""

from pathlib import Path
from typing import Any

import typer

from ... import _figures, _units
from ..._files import replacing
from ...study import curves, engine, tables
from ...study.link_trial import MEASURES
from .. import output, study_options
from ..options import JSON, PATH, Option, Values, add_command
from ..scenario import Scenario, load

_OPTIONS = [
    Option("scenario", PATH, "A TOML file. See examples/.", required=True, positional=True),
    Option("out", PATH, "The folder for the results. One that is begun resumes.", required=True),
    *study_options.WORKERS,
    JSON,
]
_UNITS = {"TIME": "s", "HZ": "Hz", "DB": "dB"}
_WORDS = {
    "snr_db": "SNR",
    "inr_db": "INR",
    "radar_db": "Radar over signal",
    "pri": "PRI",
    "width": "Pulse width",
    "dc": "DC offset",
    "adc_bits": "ADC bits",
    "clock_offset_ppm": "Clock offset (ppm)",
}


def register(app: typer.Typer) -> None:
    add_command(app, "sweep", "Measure error rates over a grid of parameters.", _OPTIONS, _run)


def _run(values: Values) -> int:
    scenario, folder = load(values["scenario"]), values["out"]
    study_options.make_folder(folder)
    with study_options.running(values, "packets") as running:
        rows = engine.run(scenario.sweep, folder / "journal.jsonl", **running)
    table = tables.records(scenario.sweep, rows)
    paths = _save(scenario, rows, table, folder)
    if values["json"]:
        output.print_json({"points": table, **paths})
        return 0

    names = list(rows[0].point)
    output.print_table(
        [*names, "packets", scenario.y.replace("_", " "), "95% interval"],
        [
            [
                *(tables.text(line[name]) for name in [*names, "trials"]),
                output.rate(line[scenario.y]),
                " to ".join(output.rate(line[f"{scenario.y}_{end}"]) for end in ("low", "high")),
            ]
            for line in table
        ],
        left=0,
    )
    print(f"\nThe results are in {paths['csv']}, and the figure is in {paths['figure']}")
    return 0


def _save(
    scenario: Scenario, rows: list[engine.Row], table: list[Values], folder: Path
) -> dict[str, Path]:
    paths = {"csv": "results.csv", "figure": "figure.png", "pdf": "figure.pdf"}
    tables.write(folder / paths["csv"], table)
    # A scenario of that name that the user keeps here is theirs.
    copy = folder / "scenario.toml"
    if not copy.exists():
        with replacing(copy) as temporary:
            temporary.write_text(scenario.text, encoding="utf-8")
    figure = _draw(scenario, rows)
    for kind in ("figure", "pdf"):
        _figures.save(figure, folder / paths[kind])
    return {kind: folder / name for kind, name in paths.items()}


def _draw(scenario: Scenario, rows: list[engine.Row]) -> Any:
    from matplotlib.ticker import EngFormatter

    def words(name: str) -> tuple[str, str]:
        kind = scenario.options[name].kind
        unit = _UNITS.get(kind.placeholder.split(",")[0], "") if kind else ""
        return _WORDS.get(name, name.replace("_", " ").capitalize()), unit

    def describe(name: str, value: Any) -> str:
        title, unit = words(name)
        if isinstance(value, str):
            return value if name in ("decoder", "modulation") else f"{title} {value}"
        if unit in ("s", "Hz") and isinstance(value, float):
            return f"{title} {_units.show(value, unit)}"
        return f"{title} {tables.text(value)} {unit}".rstrip()

    figure = _figures.new()
    axes = figure.subplots()
    if scenario.x is None:
        found = [rows[0][name] for name in MEASURES]
        curves.curve(axes, ["Packets", "Symbols", "Bits"], found, 0, linestyle="")
        axes.set(xlabel="Counted in", ylabel="Error rate")
    else:
        curves.draw(axes, rows, scenario.x, scenario.y, describe)
        title, unit = words(scenario.x)
        if unit in ("s", "Hz") and isinstance(rows[0].point[scenario.x], float):
            axes.xaxis.set_major_formatter(EngFormatter())
        axes.set_xlabel(f"{title} ({unit})" if unit else title)
        axes.set_ylabel(scenario.y.replace("_", " ").capitalize())
    axes.set_title(scenario.title, parse_math=False)
    return figure
