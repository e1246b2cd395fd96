# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the samples in a SigMF pair or archive.

The ``sigmf`` package refuses metadata that real recorders write, and maps the whole dataset into
memory. So it checks what we write, and this reads.
"""

import json
import lzma
import math
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import IO, Any

from .. import _checks
from .layout import Layout, SampleType, size_of

#: Of the specification that written files follow.
VERSION = "1.2.0"
META, DATA = ".sigmf-meta", ".sigmf-data"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
#: What a damaged archive raises, beside OSError. RuntimeError is for a password or an odd method.
DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError)
_HEAD_BYTES = 1 << 18


def pair(path: Path) -> tuple[Path, Path]:
    """The metadata and the dataset, from the name of either or from what they share."""
    base = path.stem if path.suffix.lower() in (META, DATA) else path.name
    ending = str.upper if path.suffix in (META.upper(), DATA.upper()) else str.lower
    return path.parent / (base + ending(META)), path.parent / (base + ending(DATA))


def open_pair(path: Path, files: ExitStack, sample_type: SampleType | None) -> Layout:
    meta, data = pair(path)

    def dataset(name: str | None) -> IO[bytes]:
        return files.enter_context((meta.with_name(name) if name else data).open("rb"))

    return _layout(files.enter_context(meta.open("rb")), dataset, sample_type)


def open_archive(path: Path, files: ExitStack, sample_type: SampleType | None) -> Layout:
    """Reads the members where they are. Nothing is unpacked."""
    member: Any
    try:
        if path.suffix.lower() == ".zip":
            zipped = files.enter_context(zipfile.ZipFile(path))
            names, member = zipped.namelist(), zipped.open
        else:
            tar = files.enter_context(tarfile.open(path))  # noqa: SIM115
            names, member = [entry.name for entry in tar if entry.isfile()], tar.extractfile
    except DAMAGE:
        raise ValueError("it is not a whole SigMF archive") from None
    # macOS adds a "._" twin of each file.
    metas = [n for n in names if n.endswith(META) and not PurePosixPath(n).name.startswith("._")]
    if len(metas) != 1:
        raise ValueError(f"it holds {len(metas)} recordings: unpack it, and name one of them")

    def dataset(name: str | None) -> IO[bytes]:
        data = metas[0].removesuffix(META) + DATA
        data = data.removesuffix(PurePosixPath(data).name) + name if name else data
        if data not in names:
            raise ValueError(f"it has no {data}")
        return member(data)

    return _layout(member(metas[0]), dataset, sample_type)


def _layout(
    meta: IO[bytes], dataset: Callable[[str | None], IO[bytes]], sample_type: SampleType | None
) -> Layout:
    document = _head(meta) or _whole(meta)
    fields, captures = document["global"], _objects(document, "captures")
    if fields.get("core:metadata_only") is True:
        raise ValueError("it is metadata only, and has no samples")
    stated = fields.get("core:datatype")
    sample_type = sample_type or SampleType.named(stated)
    if sample_type is None and stated is not None:
        raise ValueError(f"its core:datatype, {stated!r}, is not a SigMF type: give --format")
    channels = _checks.integer("core:num_channels", _number(fields, "num_channels", 1), 1, 1024)
    rate = _number(fields, "sample_rate", None)
    name = fields.get("core:dataset")
    stream = dataset(PurePosixPath(str(name)).name if name else None)
    end = size_of(stream) - _count(fields, "trailing_bytes")

    # A capture may have a header of its own before its samples.
    step = channels * (sample_type.size if sample_type else 1)
    spans, position, sample = [], 0, 0
    for capture in captures:
        if header := _count(capture, "header_bytes"):
            start = max(_count(capture, "sample_start") - _count(fields, "offset"), sample)
            spans.append((position, (start - sample) * step))
            position, sample = position + spans[-1][1] + header, start
    spans.append((position, end))
    return Layout(
        stream,
        [(first, max(min(count, end - first), 0)) for first, count in spans],
        sample_type,
        channels,
        _checks.positive("core:sample_rate", rate) if rate else None,
        _number(captures[0], "frequency", None) if captures else None,
        annotations=lambda: _objects(_whole(meta), "annotations"),
    )


def _whole(meta: IO[bytes]) -> dict[str, Any]:
    meta.seek(0)
    try:
        document = json.loads(_text(meta.read()))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"its metadata is not JSON: {error}") from None
    if not (isinstance(document, dict) and isinstance(document.get("global"), dict)):
        raise ValueError('its metadata has no "global" object')
    return document


def _head(meta: IO[bytes]) -> dict[str, Any] | None:
    """All but the annotations, where those come last. There can be millions."""
    head = meta.read(_HEAD_BYTES)
    if len(head) < _HEAD_BYTES:
        return None
    try:
        document = json.loads(_text(head).partition('"annotations"')[0] + '"annotations": []}')
    except (ValueError, RecursionError):
        return None
    return document if isinstance(document.get("global"), dict) and "captures" in document else None


def _text(raw: bytes) -> str:
    # A legacy code page can only garble the descriptions, which nothing here depends on.
    return raw.decode(json.detect_encoding(raw), "replace")


def _objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    entries = document.get(key) or []
    if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
        raise ValueError(f'its "{key}" is not a list of objects')
    return entries


def _number(fields: dict[str, Any], key: str, default: Any) -> Any:
    """Some recorders put their numbers in quotes."""
    value = fields.get(f"core:{key}")
    if value is None:
        return default
    try:
        if not isinstance(value, bool) and math.isfinite(float(value)):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"core:{key} must be a number, not {value!r:.40}")


def _count(fields: dict[str, Any], key: str) -> int:
    return _checks.integer(f"core:{key}", _number(fields, key, 0))
