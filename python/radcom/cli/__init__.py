# SPDX-License-Identifier: GPL-3.0-or-later
"""The ``radcom`` command."""

from .app import main

__all__ = ["main"]
