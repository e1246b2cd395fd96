# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes that can carry a file: every package that has a ``scheme.py``."""

import importlib
from pathlib import Path

from ._scheme import Scheme

_FOUND: list[Scheme] = [
    importlib.import_module(f"{__package__}.{path.parent.name}.scheme").SCHEME
    for path in sorted(Path(__file__).parent.glob("*/scheme.py"))
]
SCHEMES = {scheme.name: scheme for scheme in _FOUND}
