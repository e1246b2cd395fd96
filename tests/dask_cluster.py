# SPDX-License-Identifier: GPL-3.0-or-later
"""A Dask cluster on 127.0.0.1, with no dashboard."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

from support import ROOT

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def cluster(workers, folder, lacking=("scheduler",)):
    """Gives the scheduler's address and the processes, the scheduler's first, once all have joined.

    The programs in ``lacking`` cannot import GNU Radio.
    """
    (folder / "lacking").mkdir()
    (folder / "lacking" / "gnuradio.py").write_text("raise ImportError('no GNU Radio here')")
    processes = []

    def start(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments, *LOCAL]
        path = [ROOT / "tests", *[folder / "lacking"] * (program in lacking)]
        settings = os.environ | {"PYTHONPATH": ":".join(map(str, path)), "TMPDIR": str(folder)}
        processes.append(subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=settings))
        return processes[-1]

    def logged(process, pattern):
        return next(found[1] for line in process.stderr if (found := re.search(pattern, line)))

    try:
        address = logged(start("scheduler", "--port", "0"), r"Scheduler at: +(\S+)")
        crew = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(workers)]
        for worker in crew:
            logged(worker, "(Registered to)")
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.communicate()
