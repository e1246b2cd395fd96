# SPDX-License-Identifier: GPL-3.0-or-later
"""Trials with known answers. Workers import them, so they stand outside the test modules."""

import os
import signal
from pathlib import Path

from gnuradio.radcom import study


def bursts(point, rng, count):
    """A frame of 100 bits is hit with the chance ``p``, and its bits are then coin tosses."""
    wrong = (rng.random(count) < point["p"]) * rng.binomial(100, 0.5, count)
    return {"frames": study.Errors(wrong > 0), "bits": study.Errors(wrong, 100)}


def fatal_once(point, rng, count):
    """The same, but the first worker to find the file ``fuse`` is killed in mid-batch."""
    try:
        Path(point["fuse"]).unlink()
    except FileNotFoundError:
        return bursts(point, rng, count)
    os.kill(os.getpid(), signal.SIGKILL)


def sweep(trial=bursts, **changes):
    settings = {"trials": 3050, "errors": 40, "batch": 100, "seed": 7} | changes
    return study.Sweep(trial, study.grid(p=[0, 0.02, 0.05, 0.5]), **settings)
