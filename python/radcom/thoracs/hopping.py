# SPDX-License-Identifier: GPL-3.0-or-later
"""Which DFT bins hold each pulse's subcarriers."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from .. import _checks

Bins = NDArray[np.int64]

PLACEMENTS = ("contiguous-fixed", "contiguous-hopped", "non-contiguous-hopped")
_MAX_DRAWS = 1 << 26


def hops(
    pulses: int,
    subcarriers: int = 50,
    time_bandwidth: int = 200,
    placement: str = "contiguous-hopped",
    seed: int = 0,
) -> Bins:
    """Each pulse's bins in rising order, all within the 3 dB band. Bin 0 is the carrier.

    The same seed gives the same bins on every machine, and more pulses only add rows.

    Args:
        pulses: How many rows to give.
        subcarriers: In each pulse, the paper's N.
        time_bandwidth: The paper's BT, which is the number of bins in the band.
        placement: One of `PLACEMENTS`.
        seed: Which both ends share.
    """
    band = _checks.integer("time_bandwidth", time_bandwidth, 1, _MAX_DRAWS)
    return frame_hops(
        _checks.integer("pulses", pulses, 0, _MAX_DRAWS // band),
        _checks.integer("subcarriers", subcarriers, 1, band),
        band,
        _checks.choice("placement", placement, PLACEMENTS),
        _checks.seed(seed),
        0,
    )


def frame_hops(pulses: int, count: int, band: int, placement: str, seed: int, key: int) -> Bins:
    """`hops`, with a sequence of its own for each ``key``."""
    if placement == "contiguous-fixed":
        return np.tile(centred(count), (pulses, 1))
    name = b"hops" + seed.to_bytes(8, "big") + key.to_bytes(2, "big")
    if placement == "contiguous-hopped":
        return words(name, pulses, 1) % (band - count + 1) + np.arange(count) - band // 2
    order = np.argsort(words(name, pulses, band), kind="stable")
    return np.sort(order[:, :count]) - band // 2


def centred(count: int) -> Bins:
    return np.arange(count, dtype=np.int64) - count // 2


def words(name: bytes, rows: int, columns: int) -> NDArray[np.int64]:
    """Numbers below 2³² that look random. NumPy's generators may change between releases."""
    raw = hashlib.shake_128(name).digest(4 * rows * columns)
    return np.frombuffer(raw, ">u4").astype(np.int64).reshape(rows, columns)
