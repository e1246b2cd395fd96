# SPDX-License-Identifier: GPL-3.0-or-later
"""One direction of one device: what all drivers have in common."""

import atexit
import threading
import time
import weakref
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .. import _checks, _units
from .address import Address
from .config import Config, RadioError
from .drivers import driver_errors
from .rates import Range, describe

#: A transmit gain may read back this far above what was asked, since gains come in steps.
_GAIN_STEP_DB = 1.5
#: How long a device may take to lock to its reference.
LOCK_S = 2.0


@dataclass(frozen=True)
class Limits:
    """What is empty cannot be set."""

    frequency: Sequence[Range]
    bandwidth: Sequence[Range] = ()
    antenna: Sequence[str] = ()
    clock_source: Sequence[str] = ()
    time_source: Sequence[str] = ()


class Frontend(ABC):
    """A transmitter stays at its lowest gain except between `go_live` and `silence`.

    Each transmit gain is read back, and one that is higher than was asked is an error.
    """

    def __init__(self, address: Address, config: Config, transmits: bool) -> None:
        self.address, self.config, self.transmits = address, config, transmits
        self._side = "tx" if transmits else "rx"
        self._live = False
        self._live_gain: float | None = None
        self._lock = threading.RLock()

    @property
    @abstractmethod
    def rate(self) -> float:
        """The sample rate, as read back from the device."""

    @abstractmethod
    def identity(self) -> dict[str, str]:
        """The model and its firmware, with nothing that tells this unit from another."""

    @abstractmethod
    def _read_limits(self) -> Limits: ...

    @abstractmethod
    def _read_gain_range(self) -> Range:
        """At the present frequency."""

    @abstractmethod
    def _set_rate(self, rate: float) -> None:
        """Sets that rate, or else a higher one."""

    @abstractmethod
    def _set(self, name: str, value: Any) -> None:
        """Sets ``gain``, or what a field of `Limits` names, on every channel in use."""

    @abstractmethod
    def _get(self, name: str) -> list[Any]:
        """Reads back what `_set` sets, from every channel in use."""

    def check_full_duplex(self) -> None:  # noqa: B027
        """Refuses a device that cannot receive while it transmits."""

    def _reference_locked(self) -> bool:
        return True

    def _usual_gain(self) -> float:
        """For a receiver that was given none."""
        return sum(self._gains) / 2

    def set_up(self, rate: float) -> None:
        config = self.config
        with driver_errors(self.address, "cannot be set up"):
            self._limits, self._gains = self._read_limits(), self._read_gain_range()
        if self.transmits:
            self._set_gain()
        self._check_tuning(config)
        choices = {
            "clock_source": config.clock_source,
            "time_source": config.time_source,
            "antenna": getattr(config, f"{self._side}_antenna"),
        }
        for name, value in choices.items():
            if value is not None:
                self._check_settable(name)
                label = f"{self._side}_{name}" if name == "antenna" else name
                _checks.choice(label, value, getattr(self._limits, name))
        if config.bandwidth_hz is not None:
            self._check_within("bandwidth", config.bandwidth_hz)
        for name, value in choices.items():
            self._apply(name, value)
        self._await_reference()
        self._set_rate(rate)
        self._apply("bandwidth", config.bandwidth_hz)
        self._set_frequency()
        self._set_gain()

    def retune(self, config: Config) -> None:
        """After an error, the device is as it was."""
        self._check_tuning(config)
        with self._lock:
            old, self.config = self.config, config
            steps = [self._set_frequency] * (config.frequency_hz != old.frequency_hz)
            try:
                for step in (*steps, self._set_gain):
                    step()
            except (ValueError, RadioError):
                self.config = old
                with suppress(RadioError):
                    for step in (*steps, self._set_gain):
                        step()
                raise

    def go_live(self) -> None:
        with self._lock:
            self._live = True
            _LIVE.add(self)
            self._set_gain()

    def silence(self) -> None:
        """Never raises: a device that has gone is silent."""
        with self._lock, suppress(RadioError):
            self._live = False
            _LIVE.discard(self)
            self._set_gain()

    def settings(self) -> dict[str, Any]:
        """As the device gives them. A transmitter's gain is the one that it last sent with."""
        found: dict[str, Any] = {"sample_rate": self.rate, "gain_range_db": list(self._gains)}
        units = {"frequency": "_hz", "gain": "_db", "bandwidth": "_hz"}
        for name in (*units, "antenna", "clock_source", "time_source"):
            with suppress(RadioError), driver_errors(self.address, "cannot be read"):
                if name == "gain" or getattr(self._limits, name):
                    found[name + units.get(name, "")] = self._get(name)[0]
        if self._live_gain is not None:
            found |= {"gain_db": self._live_gain, "idle_gain_db": found.get("gain_db")}
        return found

    def _apply(self, name: str, value: Any) -> None:
        if value is not None:
            shown = f"{value:.10g}" if isinstance(value, float) else value
            with driver_errors(self.address, f"refused the {name.replace('_', ' ')} {shown}"):
                self._set(name, value)

    def _set_frequency(self) -> None:
        self._apply("frequency", self.config.frequency_hz)
        with driver_errors(self.address, "cannot be tuned"):
            self._gains = self._read_gain_range()
        self._check_gain(self.config)

    def _set_gain(self) -> None:
        low, high = self._gains
        gain = getattr(self.config, f"{self._side}_gain_db")
        if not self.transmits:
            self._check_gain(self.config)
            self._apply(
                "gain", min(max(round(self._usual_gain()), low), high) if gain is None else gain
            )
            return
        gain = gain if self._live and gain is not None else low
        self._apply("gain", gain)
        with driver_errors(self.address, "does not tell its transmit gain"):
            taken = float(max(self._get("gain")))
        if not taken <= gain + _GAIN_STEP_DB:
            asked = f"its lowest, {gain:g} dB" if gain == low else f"{gain:g} dB"
            raise RadioError(
                f"{self.address} is at a transmit gain of {taken:g} dB after it was set to "
                f"{asked}, so nothing is sent"
            )
        self._live_gain = taken if self._live else self._live_gain

    def _await_reference(self) -> None:
        """The device's own arguments can choose a reference too, so the device is asked which."""
        with driver_errors(self.address, "cannot be set up"):
            sources = self._get("clock_source") if self._limits.clock_source else []
            outside = [name for name in sources if name not in ("", "internal")]
            give_up = time.monotonic() + LOCK_S
            while outside and not self._reference_locked():
                if time.monotonic() > give_up:
                    raise RadioError(
                        f"{self.address} does not lock to its {outside[0]} reference. Check the "
                        "cable, and the reference's frequency and level"
                    )
                time.sleep(0.05)

    def _check_tuning(self, config: Config) -> None:
        self._check_within("frequency", _checks.number("frequency_hz", config.frequency_hz))
        if self.transmits:  # A receiver's range is known only once it is in its band.
            self._check_gain(config)

    def _check_gain(self, config: Config) -> None:
        gain = getattr(config, f"{self._side}_gain_db")
        if gain is not None:
            _checks.number(f"{self._side}_gain_db of {self.address}", gain, *self._gains)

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


_LIVE: "weakref.WeakSet[Frontend]" = weakref.WeakSet()


@atexit.register
def _silence_all() -> None:
    for frontend in list(_LIVE):
        frontend.silence()
