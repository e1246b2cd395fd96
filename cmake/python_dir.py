# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the folder, within the given prefix, in which this Python's packages belong.

GNU Radio's own guess for /usr on Debian is a folder that Python does not search.
"""

import site
import sys
import sysconfig
from pathlib import Path

prefix = Path(sys.argv[1])
searched = [Path(folder) for folder in site.getsitepackages()]
usual = Path(sysconfig.get_path("platlib", "posix_prefix", {"platbase": str(prefix)}))
# Such a folder is PREFIX/lib/pythonX/NAME. That keeps /usr/local's out of /usr.
chosen = next((folder for folder in searched if folder.parent.parent.parent == prefix), usual)
print(chosen.relative_to(prefix))
