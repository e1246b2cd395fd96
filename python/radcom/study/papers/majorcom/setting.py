# SPDX-License-Identifier: GPL-3.0-or-later
"""What the experiments share."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .... import _figures, majorcom
from ...engine import Row
from ...tally import Errors

BER = "bit_error_rate"
SNR_LABEL = "SNR, 1/σ² (dB)"
#: The paper's L_C, and its L_T in figures 8 to 11.
RECEIVERS, SAMPLES = 4, 70


def gaussian(rng: np.random.Generator, *shape: int) -> NDArray[np.complex64]:
    parts = rng.standard_normal((*shape, 2), np.float32) * np.float32(0.5**0.5)
    return parts.view(np.complex64)[..., 0]


def bit_errors(
    rng: np.random.Generator,
    count: int,
    mapper: majorcom.Mapper,
    method: str,
    snr_db: float,
    channel_error: float = 0.0,
) -> dict[str, Errors]:
    """Orthogonal pulses repeat every M samples, so one mean period stands for all of them."""
    carriers, bits = mapper.carriers, rng.integers(2, size=(count, mapper.bits_per_pulse))
    channel = gaussian(rng, count, RECEIVERS, mapper.antennas)
    y = channel @ majorcom.modulate(mapper.words(bits), carriers, carriers)
    y += (carriers / SAMPLES * 10 ** (-snr_db / 10)) ** 0.5 * gaussian(rng, *y.shape)
    if channel_error:
        channel += channel_error * gaussian(rng, *channel.shape)
    words = majorcom.decode(y, channel, carriers, mapper.active, method, mapper=mapper)
    return {BER: Errors((mapper.bits(words) != bits).sum(axis=1), mapper.bits_per_pulse)}


@lru_cache
def codebook(size: int, method: str = "k-means") -> NDArray[Any]:
    """For 8 antennas on 2 carriers."""
    return majorcom.design(8, 2, size, method)


def having(rows: Iterable[Row], **values: Any) -> list[Row]:
    return [row for row in rows if all(row.point[name] == v for name, v in values.items())]


def needed_db(rows: Sequence[Row], rate: float) -> float:
    """The SNR for that bit error rate, from the line through the two points nearest to it."""
    seen = [(np.log(row[BER].value / rate), row.point["snr_db"]) for row in rows if row[BER].value]
    (first, low), (second, high) = sorted(seen, key=lambda pair: abs(pair[0]))[:2]
    return float(low - first * (high - low) / (second - first))


def lines(axes: Any, x: Any, curves: Mapping[str, Any], **labels: Any) -> None:
    for style, (label, y) in enumerate(curves.items()):
        marker = _figures.MARKERS[style] if len(x) < 50 else None
        axes.plot(x, y, color=_figures.COLOURS[style], marker=marker, markersize=4, label=label)
    axes.set(**labels)
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
