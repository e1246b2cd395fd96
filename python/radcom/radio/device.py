# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio without a flowgraph: arrays out, and arrays in."""

import atexit
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import ComplexArray
from .._streams import collect_flowgraphs
from ..channel import Config as ChannelConfig
from .address import Address
from .arrays_offline import FileArrays, LoopbackArrays
from .arrays_pluto import PlutoArrays
from .arrays_soapy import SoapyArrays
from .config import Config, checked
from .frontend import Frontend

MAX_SAMPLES = 1 << 28


class Arrays(Protocol):
    """One kind of radio. Arrays are (channels, samples)."""

    #: Whether a capture's first sample is taken as the first played one leaves.
    timed: bool

    @property
    def rate(self) -> float: ...
    @property
    def sides(self) -> Sequence[Frontend]: ...
    def play(self, rows: ComplexArray, cyclic: bool) -> None: ...
    def capture(self, count: int, play: ComplexArray | None) -> ComplexArray: ...
    def silence(self) -> None: ...
    def close(self) -> None: ...


class Device:
    """An open radio. Use it in a ``with`` block, at whose end it falls silent.

    Arrays are (samples,) for one channel, and (channels, samples) for several. I and Q have a
    full scale of 1. Nothing is resampled.

    Args:
        radio: As for `SinkBlock`.
        sample_rate: The rate to ask for.
        config: The radio's settings.
        channel: What the loopback does to the signal.

    Attributes:
        sample_rate: The rate that the device took.
    """

    def __init__(
        self,
        radio: str,
        sample_rate: float,
        config: Config | None = None,
        channel: ChannelConfig | None = None,
    ) -> None:
        self._address = Address.parse(radio)
        self._config = checked(self._address, config)
        rate = _checks.positive("sample_rate", sample_rate)
        collect_flowgraphs()  # A finished one holds its device until then.
        kinds: dict[str, Callable[[Address, Config, float], Arrays]] = {
            "loopback": lambda _, config, rate: LoopbackArrays(config, rate, channel),
            "file": FileArrays,
            "pluto": PlutoArrays,
        }
        make = kinds.get(self._address.kind, SoapyArrays)
        self._arrays: Arrays | None = make(
            self._address, self._config, self._config.device_rate or rate
        )
        atexit.register(self.close)

    @property
    def sample_rate(self) -> float:
        return self._opened().rate

    def play(self, samples: ArrayLike, cyclic: bool = False) -> None:
        """Sends the samples once, and returns when they have left.

        With ``cyclic`` it returns at once, and they repeat until the next `play` or `silence`.
        """
        rows = self._playable("samples", samples)
        self._guarded(lambda arrays: arrays.play(rows, cyclic))

    def capture(self, count: int, play: ArrayLike | None = None) -> ComplexArray:
        """``count`` fresh samples with no gap in them. ``play`` is sent once meanwhile.

        On a device with a clock, the capture starts as the first played sample leaves. On others
        it starts some time before.
        """
        count = _checks.integer("count", count, 1, MAX_SAMPLES)
        rows = None if play is None else self._playable("play", play)
        heard = self._guarded(lambda arrays: arrays.capture(count, rows))
        assert heard is not None
        return heard[0] if len(heard) == 1 else heard

    def silence(self) -> None:
        """Stops what is playing, and turns the transmitter down to its lowest gain."""
        self._opened().silence()

    def close(self) -> None:
        atexit.unregister(self.close)
        arrays, self._arrays = self._arrays, None
        if arrays:
            arrays.silence()
            arrays.close()

    def __enter__(self) -> "Device":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _facts(self) -> dict[str, Any]:
        """What the device is, and how each direction that has been used is set."""
        sides = self._opened().sides
        return {
            "device": {"kind": self._address.kind} | (sides[0].identity() if sides else {}),
            "settings": {"tx" if side.transmits else "rx": side.settings() for side in sides},
        }

    def _opened(self) -> Arrays:
        if self._arrays is None:
            raise ValueError(f"{self._address} is closed")
        return self._arrays

    def _guarded(self, action: Callable[[Arrays], ComplexArray | None]) -> ComplexArray | None:
        arrays = self._opened()
        try:
            return action(arrays)
        except BaseException:
            arrays.silence()
            raise

    def _playable(self, name: str, samples: ArrayLike) -> ComplexArray:
        rows = _checks.channel_array(name, samples, len(self._config.channels))
        _checks.integer(f"the length of {name}", rows.shape[1], 1, MAX_SAMPLES)
        peak = float(np.abs(rows.view(np.float32)).max())
        if peak > 1 + 1e-6 and self._address.is_hardware:
            raise ValueError(f"I and Q of {name} must be within ±1, but reach {peak:.3g}")
        return rows
