# SPDX-License-Identifier: GPL-3.0-or-later
"""From SINRs to a CQI, and from a CQI to an MCS."""

import json
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._files import FilePath, replacing
from .. import tables

_FORMAT, _VERSION = "radcom-cqi-table", 1


@dataclass(frozen=True)
class CqiTable:
    """What ``radcom lte-calibrate`` measures, for CQI 1 to 15.

    Attributes:
        thresholds_db: The SNR on a subcarrier at which 10% of the blocks are lost.
        betas: EESM's β.
    """

    thresholds_db: tuple[float, ...]
    betas: tuple[float, ...]

    def __post_init__(self) -> None:
        for name, check in (("thresholds_db", _checks.number), ("betas", _checks.positive)):
            values = getattr(self, name)
            if not np.iterable(values) or len(list(values)) != len(tables.CQI):
                raise ValueError(f"{name} must have 15 values, not {values!r:.60}")
            _checks.settle(self, **{name: tuple(check(name, value) for value in values)})

    @classmethod
    def load(cls, path: FilePath | None = None) -> "CqiTable":
        """From a file of `save`, or the table that comes with the module."""
        path = Path(__file__).with_name("cqi_table.json") if path is None else Path(path)
        try:
            fields = json.loads(path.read_bytes())
            if (fields["format"], fields["version"]) != (_FORMAT, _VERSION):
                raise ValueError(f"it is not version {_VERSION} of {_FORMAT}")
            return cls(fields["thresholds_db"], fields["betas"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise ValueError(f"'{path}' cannot be read as a CQI table: {error}") from None

    def save(self, path: FilePath) -> None:
        fields = {"format": _FORMAT, "version": _VERSION} | asdict(self)
        lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
        with replacing(path) as temporary:
            temporary.write_text("{\n" + ",\n".join(lines) + "\n}\n")

    def cqi(self, sinr: ArrayLike) -> int:
        """The highest CQI whose EESM of these SINRs reaches its threshold, or 0."""
        values, betas = np.asarray(sinr, np.float32).reshape(1, -1), np.array(self.betas)
        exponents = values * (-1 / betas[:, None]).astype(np.float32)
        mapped = np.exp(np.maximum(exponents, -80)).sum(axis=1) / values.size
        met = mapped <= np.exp(-(10 ** (np.array(self.thresholds_db) / 10)) / betas)
        return int(np.flatnonzero(met)[-1]) + 1 if met.any() else 0


@cache
def mcs_for(cqi: int, n_prb: int, room: int) -> int:
    """The highest MCS that puts no more bits in ``room`` elements than the CQI allows."""
    order, rate = tables.CQI[cqi - 1] if cqi else (0, 0)
    fitting = [
        mcs
        for mcs, (bits, row) in enumerate(tables.MCS[False])
        if bits <= order and 8 * tables.block_bytes(row, n_prb) + 24 <= order * rate / 1024 * room
    ]
    return max(fitting, default=0)
