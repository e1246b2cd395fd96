# SPDX-License-Identifier: GPL-3.0-or-later
"""``radcom lte-calibrate``: the CQIs' thresholds and EESM's β, measured on our own link."""

from dataclasses import asdict

import typer

from ... import _checks
from ..._files import check_output
from ...lte.csi.calibration import calibrate
from .. import output
from ..options import JSON, PATH, SEED, WHOLE, Option, Values, add_command

_OPTIONS = [
    Option("out", PATH, "Save the table here, for lte.CqiTable.load."),
    Option("n_prb", WHOLE, "Resource blocks.", 50),
    Option("draws", WHOLE, "The frequency-selective channels that β is fitted to.", 24),
    SEED,
    JSON,
]


def register(app: typer.Typer) -> None:
    summary = "Measure each CQI's SNR threshold and EESM's β on the LTE link."
    add_command(app, "lte-calibrate", summary, _OPTIONS, _run)


def _run(values: Values) -> int:
    if values["out"]:
        check_output("--out", values["out"])
    draws = _checks.integer("--draws", values["draws"], 2, 10_000)
    with output.progress_bar("CQIs") as progress:
        table, misses = calibrate(values["n_prb"], draws, _checks.seed(values["seed"]), progress)
    if values["out"]:
        table.save(values["out"])
    if values["json"]:
        output.print_json(asdict(table) | {"eesm_rms_error_db": misses})
    else:
        rows = zip(range(1, 16), table.thresholds_db, table.betas, misses, strict=True)
        titles = ["CQI", "SNR for 10% lost (dB)", "β", "EESM's RMS error (dB)"]
        output.print_table(titles, [list(map(str, row)) for row in rows], left=0)
    return 0
