# SPDX-License-Identifier: GPL-3.0-or-later
"""One direction of one device: what all drivers have in common."""

import atexit
import importlib
import threading
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from .. import _checks, _units
from .._doctor import DRIVER_PACKAGES
from .address import Address
from .config import Config, RadioError

Range = tuple[float, float]


def driver(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except (ImportError, OSError, AttributeError) as error:
        raise RadioError(
            f"cannot import {module} ({error}). Run: {DRIVER_PACKAGES[module]}"
        ) from None


@contextmanager
def driver_errors(address: Address, failure: str) -> Iterator[None]:
    """The drivers raise all kinds of exception, with texts of many lines."""
    try:
        yield
    except RadioError:
        raise
    except Exception as error:
        raise RadioError(f"{address} {failure}: {' '.join(str(error).split())}") from None


@dataclass(frozen=True)
class Limits:
    """What is empty cannot be set."""

    frequency: Sequence[Range]
    gain: Range
    bandwidth: Sequence[Range] = ()
    antenna: Sequence[str] = ()
    clock_source: Sequence[str] = ()
    time_source: Sequence[str] = ()


class Frontend(ABC):
    """A transmitter stays at its lowest gain except between `go_live` and `silence`."""

    def __init__(self, address: Address, config: Config, transmits: bool) -> None:
        self.address, self.config, self.transmits = address, config, transmits
        self._side = "tx" if transmits else "rx"
        self._live = False
        self._lock = threading.RLock()

    @property
    @abstractmethod
    def rate(self) -> float:
        """The sample rate, as read back from the device."""

    @abstractmethod
    def _read_limits(self) -> Limits: ...

    @abstractmethod
    def _set(self, name: str, value: Any) -> None:
        """Sets ``rate``, or what a field of `Limits` names, on every channel in use."""

    def set_up(self, rate: float) -> None:
        config = self.config
        with driver_errors(self.address, "cannot be set up"):
            self._limits = limits = self._read_limits()
            if self.transmits:
                self._set("gain", limits.gain[0])
        self._check_tuning(config)
        settings = {
            "clock_source": config.clock_source,
            "time_source": config.time_source,
            "rate": rate,
            "antenna": getattr(config, f"{self._side}_antenna"),
            "bandwidth": config.bandwidth_hz,
        }
        for name in ("clock_source", "time_source", "antenna"):
            if settings[name] is not None:
                self._check_settable(name)
                label = f"{self._side}_{name}" if name == "antenna" else name
                _checks.choice(label, settings[name], getattr(limits, name))
        if config.bandwidth_hz is not None:
            self._check_within("bandwidth", config.bandwidth_hz)
        for name, value in settings.items():
            if value is not None:
                with driver_errors(self.address, f"refused the {name} {value}"):
                    self._set(name, value)
        self._tune("frequency", "gain")

    def retune(self, config: Config) -> None:
        self._check_tuning(config)
        with self._lock:
            moved = config.frequency_hz != self.config.frequency_hz
            self.config = config
            self._tune(*["frequency"] * moved, "gain")

    def go_live(self) -> None:
        with self._lock:
            self._live = True
            _LIVE.add(self)
            self._tune("gain")

    def silence(self) -> None:
        """Never raises: a device that has gone is silent."""
        with self._lock, suppress(RadioError):
            self._live = False
            _LIVE.discard(self)
            self._tune("gain")

    def _tune(self, *names: str) -> None:
        low, high = self._limits.gain
        gain = getattr(self.config, f"{self._side}_gain_db")
        if self.transmits:
            gain = gain if self._live and gain is not None else low
        elif gain is None:
            gain = min(max(round((low + high) / 2), low), high)
        with driver_errors(self.address, "cannot be tuned"):
            for name in names:
                self._set(name, gain if name == "gain" else self.config.frequency_hz)

    def _check_tuning(self, config: Config) -> None:
        self._check_within("frequency", _checks.number("frequency_hz", config.frequency_hz))
        gain = getattr(config, f"{self._side}_gain_db")
        if gain is not None:
            _checks.number(f"{self._side}_gain_db of {self.address}", gain, *self._limits.gain)

    def _check_settable(self, name: str) -> None:
        if not getattr(self._limits, name):
            raise ValueError(f"{self.address} has no {name} to set")

    def _check_within(self, name: str, value: float) -> None:
        self._check_settable(name)
        spans = getattr(self._limits, name)
        if not any(low <= value <= high for low, high in spans):
            raise ValueError(
                f"the {name} of {self.address} must be {describe(spans, 'Hz')}, not "
                f"{_units.show(value, 'Hz')}"
            )


def describe(spans: Sequence[Range], unit: str) -> str:
    ends = ([_units.show(end, unit) for end in dict.fromkeys(span)] for span in spans)
    return " or ".join(" to ".join(span) for span in ends)


def nearest_rate(address: Address, rate: float, spans: Sequence[Range]) -> float:
    """The rate to ask for: a lower one than the signal's would cut into it."""
    above = [max(low, rate) for low, high in spans if high >= rate * (1 - 1e-9)]
    if spans and not above:
        raise ValueError(
            f"the sample rate of {address} must be {describe(spans, 'S/s')}, not "
            f"{_units.show(rate, 'S/s')}"
        )
    return min(above, default=rate)


_LIVE: "weakref.WeakSet[Frontend]" = weakref.WeakSet()


@atexit.register
def _silence_all() -> None:
    for frontend in list(_LIVE):
        frontend.silence()
