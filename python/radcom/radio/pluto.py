# SPDX-License-Identifier: GPL-3.0-or-later
"""An ADALM-Pluto: libiio and pyadi-iio set it up, and gr-iio streams its samples."""

import ctypes
import math
import weakref
from contextlib import suppress
from typing import Any, ClassVar

from gnuradio import blocks

from .._doctor import libiio_mismatch
from .._native import radio as _native
from .address import Address
from .config import Config, RadioError
from .drivers import driver, driver_errors
from .frontend import Frontend, Limits
from .port import Port
from .rates import Range, nearest_rate

PHY, DAC, ADC = "ad9361-phy", "cf-ad9361-dds-core-lpc", "cf-ad9361-lpc"
#: The ADC's 12 bits come in the low end of 16, and the DAC's go in the high end.
ADC_SCALE, DAC_SCALE = 2048, 32768
#: Below 2.084 MS/s these need the FIR filter, which pyadi-iio loads.
_RATES = (521e3, 61.44e6)
#: The chip's own. Firmware v0.29 lists it as 0 to 89750, in thousandths of a dB of attenuation.
_TX_GAINS = (-89.75, 0.0)
#: For firmware that lists none: the range in the band that ends at each frequency.
_RX_GAINS = {1.3e9: (-1.0, 73.0), 4e9: (-3.0, 71.0), math.inf: (-10.0, 62.0)}
_STATUS_REGISTER, _UNDERFLOW, _OVERFLOW = 0x80000088, 1, 4


class Connection:
    """Over USB a Pluto takes only one, so all that a program does with it shares one.

    Attributes:
        context: libiio's.
        device: pyadi-iio's.
        channels: How many it has each way.
    """

    _open: ClassVar["weakref.WeakValueDictionary[str, Connection]"] = weakref.WeakValueDictionary()

    def __init__(self, address: Address) -> None:
        adi, self._address = driver("adi"), address
        with driver_errors(address, "cannot be opened"):
            self.context = context = driver("iio").Context(address.target)
        if not all(context.find_device(name) for name in (PHY, DAC, ADC)):
            raise RadioError(f"{address} is not a Pluto, nor another AD936x radio")
        with driver_errors(address, "cannot be opened"):
            self.channels = 2 if context.find_device(ADC).find_channel("voltage2") else 1
            self.device = (adi.ad9361 if self.channels == 2 else adi.ad9364)(context)

    @classmethod
    def to(cls, address: Address) -> "Connection":
        with suppress(KeyError, OSError):  # One that was cut is of no use.
            if (known := cls._open[address.target]).device.sample_rate:
                return known
        made = cls._open[address.target] = cls(address)
        return made

    def set_rate(self, rate: float) -> float:
        """For both directions. Returns the rate that the device took."""
        # A whole multiple keeps a slow signal's resampling exact.
        wanted = round(nearest_rate(self._address, rate * math.ceil(_RATES[0] / rate), [_RATES]))
        with driver_errors(self._address, f"refused the rate {wanted}"):
            # Loading the filter would disturb another process that uses the other direction.
            if abs(self.device.sample_rate - wanted) > 2:
                self.device.sample_rate = wanted
            taken = float(self.device.sample_rate)
            for name in (DAC, ADC):  # Another program may have left the FPGA's 8:1 filter on.
                core = self.context.find_device(name).find_channel("voltage0", name == DAC)
                if float(core.attrs["sampling_frequency"].value) < taken / 2:
                    core.attrs["sampling_frequency"].value = str(round(taken))
        return taken


class PlutoFrontend(Frontend):
    def __init__(self, address: Address, config: Config, transmits: bool, rate: float) -> None:
        super().__init__(address, config, transmits)
        self.connection = Connection.to(address)
        if max(config.channels) >= self.connection.channels:
            raise ValueError(f"{address} has no channel {max(config.channels)}")
        context = self.connection.context
        phy = context.find_device(PHY)
        self._channels = [phy.find_channel(f"voltage{n}", transmits).attrs for n in config.channels]
        self._shared = phy.find_channel("voltage0", transmits).attrs
        self._oscillator = phy.find_channel(f"altvoltage{int(transmits)}", True).attrs
        if transmits:  # Its tone generators would sound whenever no buffer does.
            with driver_errors(address, "cannot be set up"):
                context.find_device(DAC).find_channel("altvoltage0", True).attrs["raw"].value = "0"
        self.set_up(rate)

    @property
    def rate(self) -> float:
        return self._rate

    def identity(self) -> dict[str, str]:
        facts = self.connection.context.attrs
        return {"model": facts.get("hw_model", "AD936x"), "fw_version": facts.get("fw_version", "")}

    def _read_limits(self) -> Limits:
        ports = self._shared.get("rf_port_select_available")
        return Limits(
            [_listed(self._oscillator, "frequency") or (70e6, 6e9)],
            [_listed(self._shared, "rf_bandwidth") or (200e3, 40e6)],
            ports.value.split() if ports else (),
        )

    def _read_gain_range(self) -> Range:
        if self.transmits:
            return _TX_GAINS
        frequency = self._get("frequency")[0]
        usual = next(span for end, span in _RX_GAINS.items() if frequency <= end)
        return _listed(self._shared, "hardwaregain") or usual

    def _set_rate(self, rate: float) -> None:
        self._rate = self.connection.set_rate(rate)
        low, high = self._limits.bandwidth[0]  # The filter would stay as it was last left.
        self._apply("bandwidth", min(max(self._rate, low), high))

    def _attributes(self, name: str) -> list[Any]:
        if name == "gain":
            return [channel["hardwaregain"] for channel in self._channels]
        if name == "frequency":
            return [self._oscillator["frequency"]]
        return [self._shared[{"bandwidth": "rf_bandwidth", "antenna": "rf_port_select"}[name]]]

    def _set(self, name: str, value: Any) -> None:
        if name == "frequency" and "powerdown" in self._oscillator:
            self._oscillator["powerdown"].value = "0"  # Tuning does not undo it.
        if name == "gain" and not self.transmits:
            for channel in self._channels:
                channel["gain_control_mode"].value = "manual"
        for attribute in self._attributes(name):
            attribute.value = value if name == "antenna" else f"{value:.{2 * (name == 'gain')}f}"

    def _get(self, name: str) -> list[Any]:
        values = [attribute.value for attribute in self._attributes(name)]
        return values if name == "antenna" else [float(value.split()[0]) for value in values]


class PlutoPort(PlutoFrontend, Port):
    """Uses gr-iio's plain blocks. Its Pluto blocks abort the process if the device goes away."""

    tags_overflows = False

    def __init__(self, address: Address, config: Config, transmits: bool, rate: float) -> None:
        driver("gnuradio.iio")
        if not hasattr(_native, "iio_block"):
            raise RadioError("gr-radcom was built before gr-iio was installed: build it again")
        if mismatch := libiio_mismatch(driver("iio")):
            raise RadioError(f"{mismatch}. `radcom doctor` says more")
        super().__init__(address, config, transmits, rate)
        size = 1 << min(max(round(math.log2(self.rate / 100)), 12), 18)
        self.buffer = size if transmits else 1
        self._order = sorted(config.channels)
        names = [f"voltage{2 * channel + part}" for channel in self._order for part in (0, 1)]
        context, self._core = self.connection.context, DAC if transmits else ADC
        pointer = ctypes.cast(context._context, ctypes.c_void_p).value or 0
        with driver_errors(address, "cannot stream, and may be in use"):
            self.block = _native.iio_block(
                self.connection, pointer, transmits, self._core, names, size
            )
        self.block.set_log_level("error")
        self._faults: int | None = None
        self._first_look = True

    def streams(self, parent: Any) -> list[Any]:
        ends = []
        for channel in self.config.channels:
            end = blocks.complex_to_float() if self.transmits else blocks.float_to_complex()
            for part in (0, 1):
                lane = (self.block, 2 * self._order.index(channel) + part)
                if self.transmits:
                    parent.connect((end, part), blocks.float_to_short(1, DAC_SCALE), lane)
                else:
                    parent.connect(lane, blocks.short_to_float(1, ADC_SCALE), (end, part))
            ends.append(end)
        return ends

    def counts(self) -> dict[str, int]:
        name = "underflows" if self.transmits else "overflows"
        return {} if self._faults is None else {name: self._faults}

    def begin(self) -> None:
        self._first_look = True

    def poll(self) -> None:
        """The FPGA latches one flag for each fault."""
        flag = _UNDERFLOW if self.transmits else _OVERFLOW
        core = self.connection.context.find_device(self._core)
        with suppress(OSError):
            latched = core.reg_read(_STATUS_REGISTER) & flag
            # What was latched before the first look belongs to an earlier stream.
            self._faults = (self._faults or 0) + bool(latched and not self._first_look)
            self._first_look = False
            if latched:
                core.reg_write(_STATUS_REGISTER, flag)


def _listed(attributes: Any, name: str) -> Range | None:
    """From ``[low step high]``, which old firmware does not give."""
    try:
        low, _, high = map(float, attributes[f"{name}_available"].value.strip("[] \n").split())
    except (KeyError, ValueError):
        return None
    return low, high
