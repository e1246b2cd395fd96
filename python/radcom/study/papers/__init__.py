# SPDX-License-Identifier: GPL-3.0-or-later
"""One module or package a scheme. Each lists its `Experiment`s in ``EXPERIMENTS``."""
