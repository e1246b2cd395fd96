# SPDX-License-Identifier: GPL-3.0-or-later
"""Radar and communications in one band.

The public interface is what each package lists in ``__all__``.
"""

import importlib as _importlib
import pkgutil as _pkgutil
from typing import Any as _Any

__version__ = "0.1.0"
__all__ = [module.name for module in _pkgutil.iter_modules(__path__) if module.name[0] != "_"]


def __getattr__(name: str) -> _Any:
    """Imports each package when it is first used."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _importlib.import_module(f".{name}", __name__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
