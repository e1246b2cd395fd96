# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo sweeps that resume and scale, and the papers' experiments."""

from .engine import Row, Sweep, grid, run
from .tally import Errors, Estimate, Mean

__all__ = ["Errors", "Estimate", "Mean", "Row", "Sweep", "grid", "run"]
