# SPDX-License-Identifier: GPL-3.0-or-later
"""File handling that the sender, the assembler and the commands share."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path

FilePath = str | os.PathLike[str]


def sha256(read: Callable[[int, int], bytes], size: int) -> bytes:
    """The hash of ``size`` bytes, taken a piece at a time from ``read(count, offset)``."""
    digest, piece = hashlib.sha256(), 1 << 18
    for offset in range(0, size, piece):
        digest.update(read(min(piece, size - offset), offset))
    return digest.digest()


def check_output(name: str, path: FilePath) -> Path:
    """Refuses a path that could not be written, before any work is spent on it."""
    # Through a link, the file that it names is replaced, and not the link.
    target = Path(path).expanduser()
    target = target.resolve() if target.is_symlink() else target
    if target.exists() and not target.is_file():
        raise ValueError(f"{name} must be a regular file, but '{path}' is not one")
    if not target.parent.is_dir():
        raise ValueError(f"{name} is '{path}', but there is no folder '{target.parent}'")
    if not os.access(target.parent, os.W_OK | os.X_OK):
        raise ValueError(f"{name} is '{path}', but its folder cannot be written to")
    return target
