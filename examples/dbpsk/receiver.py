# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to frames."""

from binascii import crc_hqx
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._checks import ComplexArray
from .._link_parts import BaseFrame
from .config import HEADER, MAX_PACKET_BYTES, SYNC, Config

_SYNC_SIGNS = 1 - 2.0 * np.unpackbits(np.frombuffer(SYNC, np.uint8))
_HEADER_BITS = 8 * HEADER.itemsize


@dataclass(frozen=True, eq=False)
class Frame(BaseFrame):
    #: Each of the payload's symbols, times the conjugate of the one before.
    symbols: ComplexArray = field(repr=False)


class Receiver:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._held = np.zeros(0, np.complex64)
        self._position = 0

    def push(self, samples: ComplexArray, last: bool) -> list[Frame]:
        """The frames that this piece of the stream completes."""
        step = self._config.samples_per_bit
        # The zeros let the search reach a frame at the stream's very end.
        held = np.r_[self._held, samples, np.zeros(step * last)].astype(np.complex64)
        held[~np.isfinite(held)] = 0
        frames, at = [], 0
        if len(held) > (_HEADER_BITS + 2) * step:
            sums = sliding_window_view(held, step).sum(axis=1)
            frames, at = self._search(sums[step:] * sums[:-step].conj())
        self._held, self._position = held[at:], self._position + at
        return frames

    def _search(self, turns: ComplexArray) -> tuple[list[Frame], int]:
        """The whole frames, and the sample from which to go on when more have come."""
        step = self._config.samples_per_bit
        syncs = sliding_window_view(turns.real, _HEADER_BITS * step)[:, : 64 * step : step]
        agreeing = np.sign(syncs) @ _SYNC_SIGNS
        frames, at = [], 0
        for found in np.flatnonzero(agreeing[: max(len(syncs) - step, 0)] >= 58):
            if found < at:
                continue
            start = int(found + np.argmax(syncs[found : found + step] @ _SYNC_SIGNS))
            symbols = turns[start::step]
            read = _bytes(symbols[:_HEADER_BITS])
            (header,) = np.frombuffer(read, HEADER)
            if crc_hqx(read, 0) or header["length"] > MAX_PACKET_BYTES:
                continue
            count = _HEADER_BITS + 8 * int(header["length"])
            if len(symbols) < count:
                return frames, int(found)
            frames.append(self._frame(symbols[:count], int(header["counter"]), start))
            at = start + (count - 1) * step
        return frames, max(at, len(syncs) - step)

    def _frame(self, symbols: ComplexArray, counter: int, start: int) -> Frame:
        step, known = self._config.samples_per_bit, symbols[:64] * _SYNC_SIGNS
        turn = known.mean()
        return Frame(
            payload=_bytes(symbols[_HEADER_BITS:]),
            counter=counter % 4096,
            start=self._position + start,
            frequency_offset_hz=float(np.angle(turn) / (2 * np.pi * step))
            * self._config.sample_rate,
            snr_db=float(10 * np.log10(2 / step / max(np.var(known / turn), 1e-12))),
            symbols=(symbols[_HEADER_BITS:] / abs(turn)).astype(np.complex64),
        )


def _bytes(symbols: ComplexArray) -> bytes:
    return np.packbits(symbols.real < 0).tobytes()
