# SPDX-License-Identifier: GPL-3.0-or-later
"""What ``sweep`` and ``reproduce`` share: where the work runs, and where its files go."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import output
from .options import NAME, WHOLE, Kind, Option, Values

WORKERS = [
    Option("workers", WHOLE, "Processes on this machine. One for each core if not set."),
    Option("scheduler", Kind("ADDRESS", NAME.parse), "Run on this Dask cluster instead."),
]


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"--out is '{folder}', which cannot be made: {error.strerror}") from None


@contextmanager
def running(values: Values, label: str) -> Iterator[dict[str, Any]]:
    """Gives the keyword arguments of `study.run`, with a progress bar behind them."""
    try:
        with output.libraries_on_stderr(), output.progress_bar(label) as progress:
            yield {name: values[name] for name in ("workers", "scheduler")} | {"progress": progress}
    except KeyboardInterrupt:
        output.complain("interrupted: the same command will resume")
        raise SystemExit(130) from None
