# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the samples in WAV and NumPy files."""

import struct
import tokenize
from typing import IO

import numpy as np

from .layout import Layout, SampleType, size_of

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE


def open_wav(stream: IO[bytes]) -> Layout:
    """Left is I, and right is Q. The standard library reads neither floats nor RF64."""
    head = stream.read(12)
    if head[:4] not in (b"RIFF", b"RF64") or head[8:] != b"WAVE":
        raise ValueError("it is not a WAV file")
    chunks = {}
    while len(header := stream.read(8)) == 8:
        name, size = struct.unpack("<4sI", header)
        start = stream.tell()
        if name == b"data":
            break
        if name in (b"fmt ", b"ds64"):
            chunks[name] = stream.read(min(size, 40)).ljust(40, b"\0")
        stream.seek(start + size + size % 2)
    else:
        raise ValueError("it is a WAV file with no samples")
    if b"fmt " not in chunks:
        raise ValueError("it is a WAV file that does not state its format")
    coding, channels, rate, _, _, bits, extended = struct.unpack_from("<HHIIHH8xH", chunks[b"fmt "])
    coding = extended if coding == _EXTENSIBLE else coding
    if bits not in {_PCM: (8, 16, 24, 32), _FLOAT: (32, 64)}.get(coding, ()):
        raise ValueError("it is a compressed WAV file: save it as PCM or as floats")
    if channels != 2:
        raise ValueError(f"a WAV file needs 2 channels, for I and Q, but it has {channels}")
    if size == 0xFFFFFFFF:
        size = struct.unpack_from("<8xQ", chunks.get(b"ds64", bytes(16)))[0]
    # A recorder that was cut off has left the size at 0.
    rest = size_of(stream) - start
    kind = "f" if coding == _FLOAT else "u" if bits == 8 else "i"
    return Layout(
        stream,
        [(start, min(size or rest, rest))],
        SampleType(True, kind, bits // 8),
        sample_rate=float(rate) or None,
        promised_bytes=size,
    )


def open_npy(stream: IO[bytes]) -> Layout:
    """The shorter of two axes is the channels. Two real columns are I and Q."""
    files = np.lib.format
    try:
        first = files.read_magic(stream) == (1, 0)
        read_header = files.read_array_header_1_0 if first else files.read_array_header_2_0
        shape, fortran, dtype = read_header(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise ValueError("it is not a NumPy .npy file") from None
    if dtype.kind not in "cfiu" or len(shape) not in (1, 2) or min(shape) < 0:
        raise ValueError(f"it must hold numbers on one or two axes, not {dtype} of shape {shape}")
    stored = shape[::-1] if fortran else shape
    rows, columns = stored if len(stored) == 2 else (stored[0], 1)
    planar = len(stored) == 2 and rows < columns
    channels = max(rows if planar else columns, 1)
    pairs = dtype.kind != "c" and channels == 2
    if pairs and planar:
        raise ValueError("its two real rows could be I and Q, or two channels: save it as complex")
    kind, width = ("f", dtype.itemsize // 2) if dtype.kind == "c" else (dtype.kind, dtype.itemsize)
    start, size = stream.tell(), rows * columns * dtype.itemsize
    rest = size_of(stream) - start
    if planar and channels > 1 and rest < size:
        raise ValueError("its last channel is cut off")
    return Layout(
        stream,
        [(start, min(size, rest))],
        SampleType(dtype.kind == "c" or pairs, kind, width, ">" if dtype.str[0] == ">" else "<"),
        1 if pairs else channels,
        plane_bytes=columns * dtype.itemsize if planar else None,
        promised_bytes=size,
    )
