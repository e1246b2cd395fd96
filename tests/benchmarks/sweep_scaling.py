# SPDX-License-Identifier: GPL-3.0-or-later
"""How much faster two workers are than one, by the clock. It needs two idle cores."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

from gnuradio.radcom import study
from gnuradio.radcom.cli.scenario import load

from dask_cluster import cluster

SCENARIO = """
scheme = "ofdm"
grid.snr_db = [16, 17, 18, 19]
stop = { trials = 4000, errors = 1e9 }
"""


def timed(sweep, **where):
    start = time.perf_counter()
    return study.run(sweep, **where), time.perf_counter() - start


def on_cluster(sweep, count, folder):
    with cluster(count, folder) as (address, _):
        study.run(replace(sweep, trials=100), scheduler=address)  # The workers import the module.
        return timed(sweep, scheduler=address)


def main():
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "s.toml").write_text(SCENARIO)
        sweep = load(Path(folder) / "s.toml").sweep
        runs = {
            "processes": [timed(sweep, workers=count) for count in (1, 2)],
            "Dask": [on_cluster(sweep, count, folder) for count in (1, 2)],
        }
    for name, ((rows, one), (same, two)) in runs.items():
        assert rows == same == runs["Dask"][0][0]
        print(f"{name:10} one worker {one:5.1f} s, two {two:5.1f} s: {one / two:4.2f} x")
