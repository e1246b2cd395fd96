# SPDX-License-Identifier: GPL-3.0-or-later
"""``./run bench [NAME ...]`` runs the named benchmarks, or all but the 10-minute soak."""

import importlib
import pkgutil
import sys
from pathlib import Path

NAMES = [
    module.name
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if not module.name.startswith("_")
]

for name in sys.argv[1:] or [name for name in NAMES if name != "soak"]:
    if name not in NAMES:
        sys.exit(f"there is no benchmark {name!r}: choose from {', '.join(NAMES)}")
    print(f"== {name}")
    importlib.import_module(f"benchmarks.{name}").main()
