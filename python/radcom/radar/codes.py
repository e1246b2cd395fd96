# SPDX-License-Identifier: GPL-3.0-or-later
"""Barker and polyphase pulse-compression codes."""

import math

import numpy as np
from numpy.typing import NDArray

from .. import _checks

_BARKER = {
    2: "+-",
    3: "++-",
    4: "++-+",
    5: "+++-+",
    7: "+++--+-",
    11: "+++---+--+-",
    13: "+++++--++-+-+",
}
DEFAULT_CHIPS = {"barker": 13, "frank": 16, "p1": 16, "p2": 16, "p3": 16, "p4": 16}


def code(name: str, chips: int) -> NDArray[np.complex128]:
    """The chips of a code, each of magnitude 1."""
    chips = _checks.integer("chips", chips, 2, 65536)
    if name == "barker":
        if chips not in _BARKER:
            raise ValueError(
                f"chips must be 2, 3, 4, 5, 7, 11 or 13 for a Barker code, not {chips}"
            )
        return np.array([1 if sign == "+" else -1 for sign in _BARKER[chips]], complex)

    index = np.arange(chips)
    if name in ("p3", "p4"):
        return np.exp(1j * np.pi * (index**2 / chips - (index if name == "p4" else 0)))

    side = math.isqrt(chips)
    if side * side != chips or (name == "p2" and side % 2):
        kind = "an even square" if name == "p2" else "a square"
        raise ValueError(f"chips must be {kind}, such as 16, for a {name} code, not {chips}")
    group, place = np.divmod(index, side)
    middle = (side - 1) / 2
    turns = {
        "frank": group * place,
        "p1": (group - middle) * index,
        "p2": (group - middle) * (place - middle),
    }[name] / side
    return np.exp(2j * np.pi * turns)
