# SPDX-License-Identifier: GPL-3.0-or-later
"""LTE's rate-1/3 turbo code, on arrays of bits."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._native import fec as _native

#: The numbers of bits that a block can have: 40 to 6144.
BLOCK_SIZES = tuple(_native.block_sizes())
_TAIL = 12


def turbo_encode(bits: ArrayLike) -> NDArray[np.uint8]:
    """From (..., K) bits to (..., 3K + 12): x, z and z′ for each bit in turn, then the tail."""
    blocks = _numbers("bits", bits)
    _check_size(blocks.shape[-1], "bits", 1, 0)
    if ((blocks != 0) & (blocks != 1)).any():
        raise ValueError("bits must all be 0 or 1")
    coded = _native.turbo_encode(blocks.reshape(-1, blocks.shape[-1]))
    return coded.reshape(*blocks.shape[:-1], coded.shape[-1])


def turbo_decode(
    soft_bits: ArrayLike, iterations: int = 6, *, early_stop: bool = True
) -> NDArray[np.uint8]:
    """From (..., 3K + 12) soft bits to (..., K) bits, by scaled max-log-MAP.

    Args:
        soft_bits: Positive for a 1, at any scale. 0 or NaN for a bit that was not sent.
        iterations: The most that a block gets.
        early_stop: Leave a block once its decisions have stopped changing.
    """
    blocks = _numbers("soft_bits", soft_bits)
    _check_size(blocks.shape[-1], "soft_bits", 3, _TAIL)
    iterations = _checks.integer("iterations", iterations, 1, 100)
    packed = _native.turbo_decode(blocks.reshape(-1, blocks.shape[-1]), iterations, early_stop)
    return np.unpackbits(packed, axis=1).reshape(*blocks.shape[:-1], 8 * packed.shape[1])


def _numbers(name: str, values: ArrayLike) -> NDArray[np.generic]:
    array = np.asarray(values)
    if array.ndim == 0 or array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be an array of real numbers, not {values!r:.60}")
    return array


def _check_size(length: int, name: str, factor: int, tail: int) -> None:
    lengths = [factor * size + tail for size in BLOCK_SIZES]
    if length not in lengths:
        nearest = min(lengths, key=lambda allowed: abs(allowed - length))
        raise ValueError(
            f"the last axis of {name} must suit one of fec.BLOCK_SIZES: {nearest} would, but it "
            f"has {length}"
        )
