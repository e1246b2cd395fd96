# SPDX-License-Identifier: GPL-3.0-or-later
"""How much faster two workers are than one, by the clock. It needs two idle cores.

A flowgraph has threads of its own, so each worker of the cluster is held to one core.
"""

import os
import tempfile
import time
from pathlib import Path

from gnuradio.radcom import study
from gnuradio.radcom.cli.scenario import load

from dask_cluster import cluster

SCENARIO = """
scheme = "single-carrier"
grid.radar_db = [0, 10, 20, 30]
stop = { trials = %d, errors = 1e9, batch = 200 }
"""


def main():
    cores = sorted(os.sched_getaffinity(0))
    with tempfile.TemporaryDirectory() as folder:

        def sweep(trials):
            (Path(folder) / "s.toml").write_text(SCENARIO % trials)
            return load(Path(folder) / "s.toml").sweep

        rows, seconds = [], []
        for count in (1, 2):
            with cluster(count, folder) as (address, workers):
                for worker, core in zip(workers, cores, strict=False):
                    for thread in Path(f"/proc/{worker.pid}/task").iterdir():
                        os.sched_setaffinity(int(thread.name), {core})
                study.run(sweep(200), scheduler=address)  # The workers import the module.
                start = time.perf_counter()
                rows.append(study.run(sweep(2000), scheduler=address))
                seconds.append(time.perf_counter() - start)
            print(
                f"{count} on a Dask cluster: {seconds[-1]:5.1f} s {seconds[0] / seconds[-1]:5.2f} x"
            )
    assert rows[0] == rows[1]
