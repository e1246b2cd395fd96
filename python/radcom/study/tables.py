# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as CSV."""

import csv
import math
from collections.abc import Iterable, Mapping
from typing import Any

from .._files import FilePath, replacing
from .engine import Row, Sweep

#: The last column of every file. docs/sweeps.md specifies the others.
VERSION = 1


def records(sweep: Sweep, rows: Iterable[Row]) -> list[dict[str, Any]]:
    """Each row with all that it takes to run it again. What is not known is None."""
    scenario = {
        **sweep.fixed,
        "stop_errors": sweep.errors,
        "stop_trials": sweep.trials,
        "batch": sweep.batch,
        "seed": sweep.seed,
    }
    table = []
    for row in rows:
        record = {**row.point, "trials": row.trials}
        for name, found in row.measures.items():
            for part, value in vars(found).items():
                whole = part in ("total", "out_of") and value.is_integer()
                column = name if part == "value" else f"{name}_{part}"
                record[column] = None if math.isnan(value) else int(value) if whole else value
        table.append(record | {key: scenario[key] for key in scenario if key not in record})
    return table


def write(path: FilePath, table: Iterable[Mapping[str, Any]]) -> None:
    lines = [{name: text(value) for name, value in record.items()} for record in table]
    columns = list(dict.fromkeys(name for line in lines for name in line))
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [*columns, "format_version"], lineterminator="\n")
        writer.writeheader()
        writer.writerows(line | {"format_version": VERSION} for line in lines)


def text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(text, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value)
