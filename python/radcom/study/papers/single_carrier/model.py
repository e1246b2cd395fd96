# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel (1) as a trial."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .... import constellation, single_carrier
from ...engine import Point, Row, Sweep
from ...experiment import Context
from ...tally import Errors

FAMILIES = {"PAM": constellation.pam, "QAM": constellation.qam, "PSK": constellation.psk}
_SYMBOLS = 1000


def setting(name: str, points: Any, snr_db: float, inr_db: float) -> dict[str, Any]:
    """A sweep's point. It carries the constellation itself, so that a journal cannot mix two."""
    parts = np.round(np.asarray(points, complex).view(float), 6)
    return {"constellation": name, "snr_db": snr_db, "inr_db": inr_db, "points": parts}


def simulate(
    context: Context, settings: Sequence[Point], symbols: int
) -> tuple[list[Row], list[dict[str, Any]]]:
    """Each row has the symbol error rate of every method, on the same symbols."""
    rows, table = context.sweep(Sweep(_trial, settings, symbols // _SYMBOLS, batch=250))
    return rows, [{key: line[key] for key in line if key != "points"} for line in table]


def _trial(point: Point, rng: np.random.Generator, count: int) -> dict[str, Errors]:
    points, shape = np.array(point["points"]).view(complex), (count, _SYMBOLS)
    sent = rng.integers(len(points), size=shape)
    y = rng.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)
    y += 10 ** (point["snr_db"] / 20) * points[sent]
    y += 10 ** (point["inr_db"] / 20) * np.exp(2j * np.pi * rng.random(shape))
    decided = {
        method: single_carrier.decode(y, points, point["snr_db"], point["inr_db"], method)
        for method in single_carrier.METHODS
    }
    return {name: Errors((each != sent).sum(axis=1), _SYMBOLS) for name, each in decided.items()}
