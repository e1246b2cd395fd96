# SPDX-License-Identifier: GPL-3.0-or-later
"""How samples lie in a file, whatever its kind."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from .._checks import ComplexArray

_SIGMF_TYPE = re.compile(r"([cr])(f32|f64|i32|i16|i8|u32|u16|u8)(?:_([lb])e)?")
#: What other tools call the same types.
_ALIASES = {
    **dict.fromkeys(["fc32", "cfile", "complex64"], "cf32"),
    **dict.fromkeys(["fc64", "complex128"], "cf64"),
    **dict.fromkeys(["sc16", "cs16"], "ci16"),
    **dict.fromkeys(["sc8", "cs8"], "ci8"),
}


@dataclass(frozen=True)
class SampleType:
    """One number, or a pair for I and Q. ``kind`` and ``order`` are NumPy's letters."""

    is_complex: bool
    kind: str
    part_bytes: int
    order: str = "<"

    @classmethod
    def named(cls, name: object) -> "SampleType | None":
        """From a SigMF type. It is little-endian unless it says otherwise."""
        text = str(name).strip().lower()
        match = _SIGMF_TYPE.fullmatch(_ALIASES.get(text, text))
        if not match:
            return None
        order = ">" if match[3] == "b" else "<"
        return cls(match[1] == "c", match[2][0], int(match[2][1:]) // 8, order)

    @property
    def name(self) -> str:
        order = "" if self.part_bytes == 1 else "_be" if self.order == ">" else "_le"
        return f"{'c' if self.is_complex else 'r'}{self.kind}{8 * self.part_bytes}{order}"

    @property
    def size(self) -> int:
        return self.part_bytes * (1 + self.is_complex)

    def decode(self, raw: bytes) -> ComplexArray:
        """The full scale of an integer type becomes 1."""
        width = self.part_bytes
        if width == 3:  # WAV has these, and NumPy has not.
            triples = np.frombuffer(raw, np.uint8).reshape(-1, 3)
            raw, width = np.pad(triples, ((0, 0), (1, 0))).tobytes(), 4
        with np.errstate(over="ignore", invalid="ignore"):
            parts = np.frombuffer(raw, f"{self.order}{self.kind}{width}").astype(np.float32)
        if self.kind != "f":
            parts *= 2.0 ** (1 - 8 * width)
        if self.kind == "u":
            parts -= 1
        return parts.view(np.complex64) if self.is_complex else parts.astype(np.complex64)


@dataclass(frozen=True)
class Layout:
    """What a file says of itself. What it does not say is None."""

    stream: IO[bytes]
    #: The stretches of the stream that hold samples: the first byte of each, and its bytes.
    spans: list[tuple[int, int]]
    sample_type: SampleType | None = None
    channels: int = 1
    sample_rate: float | None = None
    frequency_hz: float | None = None
    #: Where the channels follow each other, and do not take turns: the bytes of each.
    plane_bytes: int | None = None
    #: The bytes of samples that the header promised.
    promised_bytes: int = 0
    annotations: Callable[[], list[dict[str, Any]]] = list


def size_of(stream: IO[bytes]) -> int:
    return stream.seek(0, 2)
