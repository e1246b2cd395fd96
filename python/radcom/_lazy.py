# SPDX-License-Identifier: GPL-3.0-or-later
"""SciPy's modules, imported when they are first used. They would double every command's start."""

import importlib
from typing import Any


class _Module:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        value = getattr(importlib.import_module(self._name), attribute)
        setattr(self, attribute, value)
        return value


fft, optimize, special = (_Module(f"scipy.{name}") for name in ("fft", "optimize", "special"))
