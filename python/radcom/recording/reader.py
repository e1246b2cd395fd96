# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads any recording, a piece at a time."""

import warnings
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import _checks
from .._checks import ComplexArray
from .._files import FilePath
from . import plain_files, sigmf_files
from .layout import Layout, SampleType, size_of

_FORMATS = "cf32, ci16, ci8, cu8 or another SigMF type"


class RecordingWarning(UserWarning):
    """A recording opened, but not all of it is as it should be."""


class Recording:
    """An open recording. Its samples stay on disk until they are asked for.

    Args:
        path: Either file of a SigMF pair, a SigMF archive, a WAV or ``.npy`` file, or raw samples.
        format: A SigMF type, such as ``ci16``. Raw files need it, unless their name ends in one.
            It overrules what SigMF metadata says.
        sample_rate: Overrules what the file says.

    Attributes:
        sample_rate: None if it is not known.
        frequency_hz: The centre of the band. None if it is not known.
        channels: How many there are.
        length: The samples in each channel.
        format: The SigMF type of the stored samples.
    """

    def __init__(
        self, path: FilePath, format: str | None = None, sample_rate: float | None = None
    ) -> None:
        self.path = Path(path).expanduser()
        given = None if format is None else SampleType.named(format)
        if format is not None and given is None:
            raise ValueError(f"format must be {_FORMATS}, not {format!r}")
        if sample_rate is not None:
            sample_rate = _checks.positive("sample_rate", sample_rate)
        with ExitStack() as files:
            with _explained(path, ValueError):
                self._layout = layout = _open(self.path, files, given)
                self._type = _checked_type(layout, trusted=given is not None)
            self._finalizer = weakref.finalize(self, files.pop_all().close)
        self.sample_rate = sample_rate or layout.sample_rate
        self.frequency_hz, self.channels = layout.frequency_hz, layout.channels
        self.format = self._type.name
        size = sum(count for _, count in layout.spans)
        self.length, spare = divmod(size, self._type.size * self.channels)
        if spare or size < layout.promised_bytes:
            cause = f"its last sample is cut off, or it is not {self.format}"
            warnings.warn(
                f"recording '{path}': {cause if spare else 'it is shorter than its header says'}. "
                f"Reading its {self.length:,} whole samples",
                RecordingWarning,
                stacklevel=2,
            )

    @property
    def annotations(self) -> list[dict[str, Any]]:
        """Those of a SigMF recording, as they are stored. They are read anew each time."""
        with _explained(self.path, OSError):
            return self._layout.annotations()

    def read(self, start: int = 0, count: int | None = None) -> ComplexArray:
        """Up to ``count`` samples: (samples,) of one channel, or (channels, samples) of several.

        The full scale of an integer type becomes 1. Real samples get a Q of 0.
        """
        start = min(_checks.integer("start", start), self.length)
        rest = self.length - start
        count = rest if count is None else min(_checks.integer("count", count), rest)
        size, plane = self._type.size, self._layout.plane_bytes
        if plane is None:
            step = size * self.channels
            samples = self._decode(start * step, count * step).reshape(count, self.channels).T
        else:
            firsts = start * size + plane * np.arange(self.channels)
            samples = np.array([self._decode(int(first), count * size) for first in firsts])
        return samples[0] if self.channels == 1 else samples

    def pieces(self, count: int = 1 << 18) -> Iterator[ComplexArray]:
        """The whole recording, ``count`` samples at a time."""
        for start in range(0, self.length, _checks.integer("count", count, 1)):
            yield self.read(start, count)

    def close(self) -> None:
        self._finalizer()

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _decode(self, offset: int, size: int) -> ComplexArray:
        with _explained(self.path, OSError):
            raw = _read(self._layout, offset, size)
        if len(raw) < size:
            raise OSError(f"recording '{self.path}' became shorter while it was read")
        return self._type.decode(raw)


@contextmanager
def _explained(path: FilePath, unreadable: type[Exception]) -> Iterator[None]:
    """Puts the recording's name in an error, whichever library raised it."""
    try:
        yield
    except OSError as error:
        name, cause = error.filename or path, error.strerror or error
        raise unreadable(f"recording '{name}' cannot be read: {cause}") from None
    except sigmf_files.DAMAGE as error:
        raise unreadable(f"recording '{path}' is a damaged archive: {error}") from None
    except ValueError as error:
        raise ValueError(f"recording '{path}': {error}") from None


def _read(layout: Layout, offset: int, size: int) -> bytes:
    parts = []
    for first, count in layout.spans:
        if size and offset < count:
            layout.stream.seek(first + offset)
            parts.append(layout.stream.read(min(size, count - offset)))
            size -= len(parts[-1])
        offset = max(offset - count, 0)
    return b"".join(parts)


def _open(path: Path, files: ExitStack, given: SampleType | None) -> Layout:
    if path.exists() and not path.is_file():
        raise ValueError("it is not a regular file")
    suffix, meta = path.suffix.lower(), sigmf_files.pair(path)[0]
    if suffix == sigmf_files.META or (
        meta.exists() and (suffix == sigmf_files.DATA or not path.exists())
    ):
        return sigmf_files.open_pair(path, files, given)
    if path.name.lower().endswith(sigmf_files.ARCHIVES):
        return sigmf_files.open_archive(path, files, given)
    stream = files.enter_context(path.open("rb"))
    if suffix in (".wav", ".npy"):
        layout = (plain_files.open_wav if suffix == ".wav" else plain_files.open_npy)(stream)
        if given not in (None, layout.sample_type):
            raise ValueError("its header states its format, so leave --format out")
        return layout
    if suffix == sigmf_files.DATA and given is None:
        raise ValueError(f"there is no '{meta.name}' beside it. Restore that, or give --format")
    raw = Layout(stream, [(0, size_of(stream))])
    return replace(raw, sample_type=given or SampleType.named(suffix[1:]))


def _checked_type(layout: Layout, *, trusted: bool) -> SampleType:
    kind = layout.sample_type
    if kind is None:
        raise ValueError(f"it does not state its format. Give --format: {_FORMATS}")
    if kind.kind == "f" and kind.part_bytes == 8 and not trusted:
        # The low halves of doubles are random bits. They do not all look like modest floats.
        raw = _read(layout, 0, 1 << 16)
        words = np.frombuffer(raw, f"{kind.order}u4", len(raw) // 8 * 2)
        low = np.unique(words[int(kind.order == ">") :: 2])
        exponents = (low[low << 1 != 0] >> 23) & 0xFF
        if len(exponents) >= 32 and np.mean((exponents > 87) & (exponents < 147)) > 0.98:
            halved = replace(kind, part_bytes=4).name
            raise ValueError(f"it says {kind.name}, but holds {halved}. Give --format {halved}")
    return kind
