# SPDX-License-Identifier: GPL-3.0-or-later
"""Paths that are checked before any work is spent, and files that appear only when whole."""

import os
import secrets
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

FilePath = str | os.PathLike[str]


def check_output(name: str, path: FilePath) -> Path:
    """Refuses a path that could not be written."""
    # Through a link, the file that it names is replaced, and not the link.
    target = Path(path).expanduser()
    try:
        target = target.resolve() if target.is_symlink() else target
        if target.exists() and not target.is_file():
            raise ValueError(f"{name} must be a regular file, but '{path}' is not one")
    except (OSError, RuntimeError) as error:
        raise ValueError(f"{name} cannot be used: {error}") from None
    if not target.parent.is_dir():
        raise ValueError(f"{name} is '{path}', but there is no folder '{target.parent}'")
    if not os.access(target.parent, os.W_OK | os.X_OK):
        raise ValueError(f"{name} is '{path}', but its folder cannot be written to")
    return target


def check_distinct(name: str, path: FilePath | None, *others: FilePath | None) -> None:
    """Refuses to write over another of a command's files."""
    for other in others:
        if path and other and os.path.realpath(path) == os.path.realpath(other):
            raise ValueError(f"{name} would overwrite '{other}': choose another path")


def scratch_file(owner: object, folder: Path) -> int:
    """The descriptor of a file with no name, which lasts as long as ``owner``."""
    descriptor, name = tempfile.mkstemp(dir=folder)
    Path(name).unlink()
    weakref.finalize(owner, os.close, descriptor)
    return descriptor


def write_at(descriptor: int, data: bytes, offset: int) -> None:
    """Writes all of ``data``, or fails."""
    while data:
        written = os.pwrite(descriptor, data, offset)
        data, offset = data[written:], offset + written


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Gives a temporary path, which takes the place of ``path`` unless the block fails."""
    target = check_output("path", path)
    temporary = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        yield temporary
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
