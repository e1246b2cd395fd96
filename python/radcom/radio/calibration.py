# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the path from a radio's transmitter to its own receiver."""

from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._checks import ComplexArray
from .config import RadioError
from .device import Device

#: The probe is one period of band-limited noise, repeated. Its period bounds the offset's search.
_PERIOD, _PERIODS, _BAND = 2048, 16, 0.5
_LEVEL = 0.15
_MAX_OFFSET = 0.05


@dataclass(frozen=True)
class Calibration:
    """What `calibrate` found.

    Attributes:
        delay_s: From the transmitter to the receiver, with the filters of both.
        delay_repeats: Whether the device has a clock. If not, the delay includes its buffers and
            the host, and differs from one capture to the next.
        gain_db: The received level over the transmitted one, each relative to its full scale.
        frequency_offset_hz: How much higher the transmitter's carrier is.
        snr_db: Of a signal with an RMS of 0.15 of full scale, over all in a sample that does not
            repeat with it.
        peak: The largest I or Q that was received, of a full scale of 1.
    """

    delay_s: float
    delay_repeats: bool
    gain_db: float
    frequency_offset_hz: float
    snr_db: float
    peak: float


def calibrate(device: Device) -> Calibration:
    """Sends a probe, and measures how it comes back. With several channels it uses the first.

    Raises:
        RadioError: If the probe is not heard.
    """
    from scipy import signal  # Slow to import.

    _checks.instance("device", device, Device)
    rate, timed = device.sample_rate, device._opened().timed
    probe = np.tile(_period(), _PERIODS)
    rows = np.zeros((len(device._config.channels), len(probe)), np.complex64)
    rows[0] = probe
    slack = 4 * _PERIOD if timed else min(round(0.5 * rate), (1 << 22) // len(rows) - len(probe))
    heard = np.atleast_2d(device.capture(len(probe) + slack, rows))[0]
    peak = float(np.abs(heard.view(np.float32)).max())
    heard = heard - heard.mean()

    # The repeats show roughly where the probe is, whatever the offset.
    products = np.cumsum(heard[_PERIOD:] * heard[:-_PERIOD].conj(), dtype=complex)
    span = len(probe) - _PERIOD
    rough = int(np.argmax(np.abs(products[span:] - products[:-span])))
    first = max(rough - 2 * _PERIOD, 0)
    near = heard[first : rough + len(probe) + 2 * _PERIOD]
    offset = _offset(heard[rough + 2 * _PERIOD :][: len(probe) - 4 * _PERIOD])
    near = near * np.exp(-2j * np.pi * offset * np.arange(len(near)))
    match = np.abs(signal.correlate(np.pad(near, (0, _PERIOD)), probe, "valid"))
    start = int(np.argmax(match))

    # The inner periods are the same but for noise, and their mean holds the channel.
    periods = near[start + _PERIOD :][: len(probe) - 3 * _PERIOD].reshape(-1, _PERIOD)
    noise = float(np.mean(np.var(periods, axis=0, ddof=1)))
    response = np.fft.fft(periods.mean(axis=0)) * np.fft.fft(_period()).conj()
    fine = np.abs(signal.resample(np.fft.ifft(response), 64 * _PERIOD))
    power = float(np.mean(np.abs(periods.mean(axis=0)) ** 2)) - noise / len(periods)
    if power <= 0 or fine.max() < 8 * np.median(fine):
        raise RadioError(
            f"{device._address} does not hear itself. Check the cable and the antenna ports, and "
            "raise the transmit gain a little at a time"
        )
    fraction = (int(np.argmax(fine)) / 64 + _PERIOD / 2) % _PERIOD - _PERIOD / 2
    return Calibration(
        delay_s=(first + start + fraction) / rate,
        delay_repeats=timed,
        gain_db=float(10 * np.log10(power / _LEVEL**2)),
        frequency_offset_hz=offset * rate,
        snr_db=float(10 * np.log10(power / max(noise, power * 1e-15))),
        peak=peak,
    )


def _period() -> ComplexArray:
    frequencies = np.fft.fftfreq(_PERIOD, 1.0)
    used = (np.abs(frequencies) <= _BAND / 2) & (frequencies != 0)
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(_PERIOD))
    period = np.fft.ifft(used * phases)
    return (period * _LEVEL / np.std(period)).astype(np.complex64)


def _offset(repeats: ComplexArray) -> float:
    """In cycles a sample. The turn from period to period gives it up to a whole number of bins."""
    rows = repeats[: len(repeats) // _PERIOD * _PERIOD].reshape(-1, _PERIOD)
    turn = np.angle(np.vdot(rows[:-1], rows[1:]))
    half = len(rows) // 2
    rest = np.vdot(rows[:half], rows[half : 2 * half]) * np.exp(-1j * turn * half)
    fraction = (turn + np.angle(rest) / half) / (2 * np.pi * _PERIOD)
    still = rows * np.exp(-2j * np.pi * fraction * np.arange(rows.size)).reshape(rows.shape)
    spectrum, sent = np.fft.fft(still.mean(axis=0)), np.fft.fft(_period()).conj()
    bins = np.arange(-round(_MAX_OFFSET * _PERIOD), round(_MAX_OFFSET * _PERIOD) + 1)
    peaks = [np.abs(np.fft.ifft(np.roll(spectrum, -shift) * sent)).max() for shift in bins]
    return float(fraction + bins[np.argmax(peaks)] / _PERIOD)
