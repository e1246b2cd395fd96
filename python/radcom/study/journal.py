# SPDX-License-Identifier: GPL-3.0-or-later
"""The file in which a sweep keeps each finished batch. docs/sweeps.md specifies it."""

import errno
import fcntl
import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from .. import __version__
from .._files import FilePath, check_output
from .tally import Tally

FORMAT, VERSION = "radcom-journal", 1
#: A power cut can cost the batches of this long a time, which then run again.
_SYNC_S = 5.0

Batch = dict[str, Tally]


class Journal:
    """Lines are only ever added, so a kill can harm no more than the last one."""

    def __init__(self, file: BinaryIO, path: Path, scenario: Mapping[str, Any]) -> None:
        self._file, self._path, self._synced = file, path, time.monotonic()
        #: By the point's number and the batch's.
        self.batches: dict[tuple[int, int], Batch] = {}
        self._release = __version__

        file.seek(0)
        content = file.read()
        *lines, torn = content.split(b"\n")
        header = {"format": FORMAT, "version": VERSION, "release": __version__}
        if lines:
            self._check_header(lines[0], json.loads(json.dumps(scenario)))
        elif not _line(header)[:20].startswith(torn[:20]):
            raise ValueError(f"'{path}' is not a sweep's journal: choose another folder")
        for line in lines[1:]:
            self._read(line)
        if torn:
            file.truncate(len(content) - len(torn))
        if not lines:
            self._write(header | {"scenario": scenario})

    def check_release(self) -> None:
        """Refuses to add to what another release began, since its receivers may differ."""
        if self._release != __version__:
            raise ValueError(
                f"'{self._path}' was begun by release {self._release}, and this is {__version__}: "
                "finish it with that one, or choose another folder"
            )

    def add(self, point: int, number: int, batch: Batch) -> None:
        self._write({"point": point, "batch": number, "measures": batch})

    def _write(self, record: Mapping[str, Any]) -> None:
        self._file.write(_line(record))
        self._file.flush()
        if time.monotonic() > self._synced + _SYNC_S:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def _read(self, line: bytes) -> None:
        try:
            record = json.loads(line)
            batch = {name: Tally(*sums) for name, sums in record["measures"].items()}
            self.batches.setdefault((record["point"], record["batch"]), batch)
        except (ValueError, TypeError, KeyError, AttributeError):
            pass  # A damaged batch runs again, and gives the same sums.

    def _check_header(self, line: bytes, scenario: dict[str, Any]) -> None:
        try:
            header = json.loads(line)
            known, version = header["format"] == FORMAT, header["version"]
        except (ValueError, TypeError, KeyError):
            known = False
        if not known:
            raise ValueError(f"'{self._path}' is not a sweep's journal: choose another folder")
        if version != VERSION:
            raise ValueError(f"'{self._path}' has version {version}, which needs a later release")
        self._release = header.get("release")
        if header.get("scenario") != scenario:
            raise ValueError(
                f"'{self._path}' holds results of a different scenario "
                f"({_difference('scenario', header.get('scenario'), scenario)}): "
                "choose another folder"
            )


@contextmanager
def opened(path: FilePath, scenario: Mapping[str, Any]) -> Iterator[Journal]:
    """The journal of this scenario, new or begun, for this process alone."""
    target = check_output("journal", path)
    with target.open("a+b") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Some clusters' file systems have no locks, and must still serve.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise ValueError(f"another sweep is writing to '{path}'") from None
        yield Journal(file, target, scenario)
        os.fsync(file.fileno())


def _line(record: Mapping[str, Any]) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"


def _difference(name: str, old: Any, new: Any) -> str:
    """The first place in which two values differ, in words."""
    if isinstance(old, dict) and isinstance(new, dict):
        key = next(key for key in [*new, *old] if old.get(key, ...) != new.get(key, ...))
        return _difference(key, old.get(key, "not set"), new.get(key, "not set"))
    if isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            return f"{name}: {len(old)} there, {len(new)} here"
        return _difference(name, *next((a, b) for a, b in zip(old, new, strict=True) if a != b))
    return f"{name} is {old} there, and {new} here"
