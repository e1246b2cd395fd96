# SPDX-License-Identifier: GPL-3.0-or-later
"""An ADALM-Pluto: pyadi-iio sets it up, and gr-iio streams its samples."""

import gc
import math
import weakref
from contextlib import suppress
from typing import Any, ClassVar

from gnuradio import blocks

from .address import Address
from .config import Config, RadioError
from .frontend import Frontend, Limits, Range, driver, driver_errors, nearest_rate
from .port import Port

PHY, DAC, ADC = "ad9361-phy", "cf-ad9361-dds-core-lpc", "cf-ad9361-lpc"
#: The ADC's 12 bits come in the low end of 16, and the DAC's go in the high end.
ADC_SCALE, DAC_SCALE = 2048, 32768
#: Below 2.084 MS/s these need the FIR filter, which pyadi-iio loads.
_RATES = (521e3, 61.44e6)
#: Over the others, such as ``usb:``, the device takes one connection at a time.
_MANY_CONNECTIONS = ("ip:", "local:")
_STATUS_REGISTER, _UNDERFLOW, _OVERFLOW = 0x80000088, 1, 4


def connect(address: Address) -> Any:
    """The device as a pyadi-iio object."""
    adi = driver("adi")
    with driver_errors(address, "cannot be opened"):
        context = driver("iio").Context(address.target)
    if not all(context.find_device(name) for name in (PHY, DAC, ADC)):
        raise RadioError(f"{address} is not a Pluto, nor another AD936x radio")
    with driver_errors(address, "cannot be opened"):
        two = context.find_device(ADC).find_channel("voltage2") is not None
        return (adi.ad9361 if two else adi.ad9364)(context)


class Survey:
    """Sets the rate, which both directions share, and reads all that will need reading."""

    def __init__(self, address: Address, device: Any, rate: float) -> None:
        self.asked = rate
        # A whole multiple keeps a slow signal's resampling exact.
        wanted = round(nearest_rate(address, rate * math.ceil(_RATES[0] / rate), [_RATES]))
        with driver_errors(address, f"refused the rate {wanted}"):
            # Loading the filter would disturb another process that uses the other direction.
            if abs(device.sample_rate - wanted) > 2:
                device.sample_rate = wanted
            self.rate = float(device.sample_rate)
            for name in (DAC, ADC):  # Another program may have left the FPGA's 8:1 filter on.
                core = device.ctx.find_device(name).find_channel("voltage0", name == DAC)
                if float(core.attrs["sampling_frequency"].value) < self.rate / 2:
                    core.attrs["sampling_frequency"].value = str(round(self.rate))
            self.channels = 2 if device.ctx.find_device(ADC).find_channel("voltage2") else 1
            self.limits = {side: _limits(device.ctx.find_device(PHY), side) for side in (0, 1)}


class PlutoFrontend(Frontend):
    _survey: Survey
    _context: Any

    def _write(self, device: str, filename: str, value: str) -> None:
        """Sets an attribute by its name in sysfs."""
        for channel in self._context.find_device(device).channels:
            for attribute in channel.attrs.values():
                if attribute.filename == filename:
                    attribute.value = value
                    return
        raise LookupError(f"it has no attribute {filename}")

    @property
    def rate(self) -> float:
        return self._survey.rate

    def set_up(self, rate: float) -> None:
        if max(self.config.channels) >= self._survey.channels:
            raise ValueError(f"{self.address} has no channel {max(self.config.channels)}")
        super().set_up(rate)
        if self.transmits:
            # Its tone generators would sound whenever no buffer does.
            with driver_errors(self.address, "cannot be set up"):
                self._write(DAC, "out_altvoltage0_TX1_I_F1_raw", "0")

    def _read_limits(self) -> Limits:
        return self._survey.limits[self.transmits]

    def _set(self, name: str, value: Any) -> None:
        side = "out" if self.transmits else "in"
        if name == "rate":  # The survey has set it. The filter would stay as it was last left.
            low, high = self._limits.bandwidth[0]
            self._set("bandwidth", min(max(self.rate, low), high))
        elif name == "bandwidth":
            self._write(PHY, f"{side}_voltage_rf_bandwidth", str(round(value)))
        elif name == "frequency":
            oscillator = "1_TX" if self.transmits else "0_RX"
            self._write(PHY, f"out_altvoltage{oscillator}_LO_frequency", str(round(value)))
        elif name == "antenna":
            self._write(PHY, f"{side}_voltage0_rf_port_select", value)
        else:
            for channel in self.config.channels:
                if not self.transmits:
                    self._write(PHY, f"in_voltage{channel}_gain_control_mode", "manual")
                self._write(PHY, f"{side}_voltage{channel}_hardwaregain", f"{value:.2f}")


class PlutoPort(PlutoFrontend, Port):
    """Uses gr-iio's plain blocks. Its Pluto blocks abort the process if the device goes away.

    Where the device takes only one connection, pyadi-iio lets go before gr-iio connects. Settings
    then go through gr-iio, and faults cannot be counted.
    """

    tags_overflows = False
    _surveys: ClassVar["weakref.WeakValueDictionary[str, Survey]"] = weakref.WeakValueDictionary()

    def __init__(self, address: Address, config: Config, transmits: bool, rate: float) -> None:
        super().__init__(address, config, transmits)
        self._iio = iio = driver("gnuradio.iio")
        survey = self._surveys.get(address.target)
        if survey is None or survey.asked != rate:
            survey = self._surveys[address.target] = Survey(address, connect(address), rate)
            gc.collect()
        self._survey = survey
        with driver_errors(address, "cannot be opened"):
            if address.target.startswith(_MANY_CONNECTIONS):
                self._context = driver("iio").Context(address.target)
            else:  # Blocks on one address share a connection, for as long as any of them lives.
                self._context, self._holder = (
                    None,
                    iio.device_source(address.target, PHY, [], PHY, []),
                )
        self.set_up(rate)

        size = 1 << min(max(round(math.log2(self.rate / 100)), 12), 18)
        self.buffer = size if transmits else 1
        self._order = sorted(config.channels)
        names = [f"voltage{2 * channel + part}" for channel in self._order for part in (0, 1)]
        with driver_errors(address, "cannot stream, and may be in use"):
            make = iio.device_sink if transmits else iio.device_source
            self.block = make(address.target, DAC if transmits else ADC, names, PHY, [], size)
        self.block.set_log_level("error")
        self.counts = {}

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

    def poll(self) -> None:
        """The FPGA latches one flag for each fault."""
        if self._context is None:
            return
        name, flag = ("underflows", _UNDERFLOW) if self.transmits else ("overflows", _OVERFLOW)
        core = self._context.find_device(DAC if self.transmits else ADC)
        with suppress(OSError):
            latched = core.reg_read(_STATUS_REGISTER) & flag
            # What was latched before the first look belongs to an earlier stream.
            self.counts[name] = self.counts[name] + bool(latched) if name in self.counts else 0
            if latched:
                core.reg_write(_STATUS_REGISTER, flag)

    def _write(self, device: str, filename: str, value: str) -> None:
        if self._context is not None:
            super()._write(device, filename, value)
        else:  # gr-iio writes attributes only as it makes a block.
            setting = self._iio.iio_param_t(f"{filename}={value}")
            self._iio.device_source(self.address.target, PHY, [], device, [setting])


def _limits(phy: Any, transmits: int) -> Limits:
    attributes = phy.find_channel("voltage0", bool(transmits)).attrs
    oscillator = phy.find_channel(f"altvoltage{transmits}", True).attrs
    ports = attributes.get("rf_port_select_available")
    return Limits(
        [_available(oscillator, "frequency", (70e6, 6e9))],
        _available(attributes, "hardwaregain", (-89.75, 0) if transmits else (-3, 71)),
        [_available(attributes, "rf_bandwidth", (200e3, 40e6))],
        ports.value.split() if ports else (),
    )


def _available(attributes: Any, name: str, usual: Range) -> Range:
    """From ``[low step high]``, which old firmware does not give."""
    try:
        low, _, high = map(float, attributes[f"{name}_available"].value.strip("[] \n").split())
    except (KeyError, ValueError):
        return usual
    return low, high
