# SPDX-License-Identifier: GPL-3.0-or-later
"""The sample rate that each scheme's whole receiving flowgraph sustains, and how its cost grows.

Every run is a process of its own, so that its peak memory is its own. Run it on an idle machine.
"""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from gnuradio.radcom import _native
from gnuradio.radcom._registry import SCHEMES

from flowgraph_bench import receive, receive_array, record

#: Whole LTE frames at either rate, so that the recording can loop.
RECORDED = 3_072_000
CASES = [(name, {}) for name in SCHEMES] + [("lte", {"n_prb": 100})]


def alone(function, *arguments):
    """The quicker of two runs."""
    costs = []
    for _ in range(2):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            costs.append(pool.submit(function, *arguments).result())
    return min(costs, key=lambda cost: cost.cpu_s)


def main():
    print(f"vector code: {_native.vector_target()}")
    print(f"{'':32}{'flowgraph':>20}{'at ten times the input':>32}")
    print(f"{'':20}{'MS/s':>8}{'MS per CPU s':>14}{'time':>8}{'memory (MB)':>14}", end="")
    print(f"{'array time':>12}{'array memory':>14}")
    for name, settings in CASES:
        with tempfile.TemporaryDirectory() as folder:
            case = name, record(name, Path(folder), RECORDED, **settings), Path(folder)
            short, long = (alone(receive, *case, turns * RECORDED) for turns in (2, 20))
            small, large = (alone(receive_array, *case, RECORDED // n) for n in (10, 1))
        print(
            f"{name + ''.join(f', {k}={v}' for k, v in settings.items()):20}"
            f"{long.samples / long.wall_s / 1e6:8.1f}{long.samples / long.cpu_s / 1e6:14.1f}"
            f"{long.cpu_s / short.cpu_s:7.1f}x{short.peak_mb:7.0f} to{long.peak_mb:4.0f}"
            f"{large.cpu_s / small.cpu_s:11.1f}x{large.peak_mb / small.peak_mb:13.1f}x",
            flush=True,
        )
