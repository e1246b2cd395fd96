# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver tells the transmitter. docs/csi.md specifies the bytes."""

from dataclasses import dataclass

from ... import _checks

VERSION = 1
#: Subframes are numbered through the 1024 frames of the system frame number.
PERIOD = 10240
#: The subframes from one report to the next, and so the bits of the radar indicator.
INTERVAL = 10
_CQI_BITS, _PRECODER_BITS = 4, 6
_ACK, _SINGLE, _DUAL = range(3)
#: For each kind, the widths of what follows its version, its kind and its subframe.
_STATE = (_CQI_BITS, _PRECODER_BITS)
_WIDTHS = {_ACK: (1,), _SINGLE: _STATE, _DUAL: (*_STATE, *_STATE, *(1,) * INTERVAL)}


@dataclass(frozen=True)
class Acknowledgement:
    subframe: int
    decoded: bool


@dataclass(frozen=True)
class CsiReport:
    """A periodic wideband report. It is dual if it has a ``radar_cqi``.

    Attributes:
        subframe: The first of the ten that ``radar_indicator`` speaks of.
        cqi: For subframes with no radar, 0 to 15.
        precoder: 0 to 63. With one port it is 0.
        radar_cqi: For subframes that a pulse hits.
        radar_precoder: Likewise.
        radar_indicator: Whether a pulse will hit each of the ten.
    """

    subframe: int
    cqi: int
    precoder: int = 0
    radar_cqi: int | None = None
    radar_precoder: int = 0
    radar_indicator: tuple[bool, ...] = (False,) * INTERVAL

    def __post_init__(self) -> None:
        _checks.integer("subframe", self.subframe, 0, PERIOD - 1)
        for name, width in zip(
            ("cqi", "precoder", "radar_cqi", "radar_precoder"), _STATE * 2, strict=True
        ):
            _checks.integer(name, getattr(self, name) or 0, 0, 2**width - 1)
        _checks.integer(
            "the length of radar_indicator", len(self.radar_indicator), INTERVAL, INTERVAL
        )

    @property
    def bits(self) -> int:
        """What it would take on an uplink, where its timing says which subframe it is for."""
        return sum(_WIDTHS[_SINGLE if self.radar_cqi is None else _DUAL])


def dual_overhead_bps(users: int, interval_s: float) -> float:
    """What dual feedback adds: a second state from each user, and one indicator for all."""
    states = _checks.integer("users", users, 1) * sum(_STATE)
    return states / _checks.positive("interval_s", interval_s) + 1e3


def pack(message: Acknowledgement | CsiReport) -> bytes:
    values: tuple[int, ...]
    if isinstance(message, Acknowledgement):
        kind, values = _ACK, (message.decoded,)
    elif message.radar_cqi is None:
        kind, values = _SINGLE, (message.cqi, message.precoder)
    else:
        states = message.cqi, message.precoder, message.radar_cqi, message.radar_precoder
        kind, values = _DUAL, (*states, *message.radar_indicator)
    word, bits = 0, sum(_WIDTHS[kind])
    for value, width in zip(values, _WIDTHS[kind], strict=True):
        word = word << width | int(value)
    head = bytes([VERSION, kind]) + message.subframe.to_bytes(2, "big")
    return head + (word << -bits % 8).to_bytes(-(-bits // 8), "big")


def unpack(raw: bytes) -> Acknowledgement | CsiReport | None:
    """None if it is malformed."""
    if len(raw) < 5 or raw[0] != VERSION or raw[1] not in _WIDTHS:
        return None
    widths, subframe = _WIDTHS[raw[1]], int.from_bytes(raw[2:4], "big")
    word, spare = divmod(int.from_bytes(raw[4:], "big"), 2 ** (-sum(widths) % 8))
    if len(raw) != 4 - (-sum(widths) // 8) or spare or subframe >= PERIOD:
        return None
    values: list[int] = []
    for width in reversed(widths):
        word, value = divmod(word, 2**width)
        values.insert(0, value)
    if raw[1] == _ACK:
        return Acknowledgement(subframe, bool(values[0]))
    if raw[1] == _SINGLE:
        return CsiReport(subframe, values[0], values[1])
    cqi, precoder, radar_cqi, radar_precoder, *indicator = values
    return CsiReport(
        subframe, cqi, precoder, radar_cqi, radar_precoder, tuple(map(bool, indicator))
    )
