# SPDX-License-Identifier: GPL-3.0-or-later
"""How good a set of pulses is for a radar."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .compression import Filters, checked_pulses
from .processing import Floats

_MAX_CELLS = 1 << 26


@dataclass(frozen=True)
class Response:
    """What compressing a set of pulses gives for one still point.

    Attributes:
        peak_sidelobe_db: The highest sidelobe of the pulses' summed response, over its peak.
        integrated_sidelobe_db: The energy of those sidelobes, over the main lobe's. The main lobe
            reaches to the first minimum on each side.
        residue_db: Range sidelobe modulation: the energy by which a pulse's response differs from
            the mean, over the mean's. This much of even clutter survives cancelling.
        snr_loss_db: Against matched filters.
    """

    peak_sidelobe_db: float
    integrated_sidelobe_db: float
    residue_db: float
    snr_loss_db: float


def response(
    pulses: ArrayLike, mismatch_loss_db: float = 0.0, samples: int | None = None
) -> Response:
    """Measures sidelobes and their modulation. What is exactly 0 reads as -300 dB.

    Args:
        pulses: Shape (pulses, length), or one pulse.
        mismatch_loss_db: As for `compress`.
        samples: The length of the echoes that `compress` would be given, and so of the mismatched
            filters. Three pulses by default, and at least two.
    """
    sent = checked_pulses(pulses)
    length = sent.shape[1]
    most = max(_MAX_CELLS // len(sent), 3 * length)
    samples = 3 * length if samples is None else samples
    samples = _checks.integer("samples", samples, 2 * length - 1, most)
    filters = Filters(sent, samples, mismatch_loss_db)
    gains = filters.gains.astype(float)
    common = gains.mean(axis=0)
    # The response is symmetric, so one side tells all.
    power = np.abs(np.fft.ifft(common)) ** 2
    side = power[: len(power) // 2 + 1]
    first_minimum = int(np.argmax(np.append(np.diff(side) > -1e-12 * power[0], True)))
    sidelobes = power[max(first_minimum, 1) : len(power) - max(first_minimum, 1) + 1]
    return Response(
        _db(sidelobes.max(initial=0) / power[0]),
        _db(sidelobes.sum() / (power.sum() - sidelobes.sum())),
        _db(gains.var(axis=0).sum() / np.sum(common**2)),
        -_db(power[0]),
    )


def ambiguity(pulse: ArrayLike, doppler_hz: ArrayLike, sample_rate: float) -> Floats:
    """The matched filter's amplitude for an echo that is late and shifted, over its peak.

    Returns:
        Shape (shifts, 2 * length - 1), for the delays from 1 - length to length - 1 samples.
    """
    (sent,) = checked_pulses(_checks.complex_array("pulse", pulse, ("length",))).astype(complex)
    shifts = _checks.complex_array("doppler_hz", doppler_hz, ("shifts",)).real.astype(float)
    size = 2 * len(sent) - 1
    _checks.integer("the number of shifts", len(shifts), 0, _MAX_CELLS // size)
    time_s = np.arange(len(sent)) / _checks.positive("sample_rate", sample_rate)
    spectra = np.fft.fft(sent * np.exp(2j * np.pi * np.outer(shifts, time_s)), size)
    matches = np.fft.ifft(spectra * np.fft.fft(sent, size).conj())
    return np.abs(np.fft.fftshift(matches, axes=1)) / np.vdot(sent, sent).real


def spectrum(pulses: ArrayLike, sample_rate: float) -> tuple[Floats, Floats]:
    """Frequencies in Hz, and the share of the pulses' energy in each hertz there."""
    sent = checked_pulses(pulses)
    rate, size = _checks.positive("sample_rate", sample_rate), 4 * sent.shape[1]
    power = sum(np.abs(np.fft.fft(pulse, size)) ** 2 for pulse in sent)
    frequencies = np.fft.fftshift(np.fft.fftfreq(size, 1 / rate))
    return frequencies, np.fft.fftshift(power / np.mean(power) / rate)


def containment(pulses: ArrayLike, bandwidth_hz: float, sample_rate: float) -> float:
    """The share of the pulses' energy within ``bandwidth_hz / 2`` of the carrier."""
    _, density = spectrum(pulses, sample_rate)
    share = _checks.number("bandwidth_hz", bandwidth_hz, 0, sample_rate) / sample_rate
    # The exact integral of the spectrum, as a sum over the autocorrelation.
    correlation = np.fft.ifft(np.fft.ifftshift(density)).real * sample_rate
    lags = np.fft.fftfreq(len(density), 1 / len(density))
    return float(share * correlation @ np.sinc(share * lags))


def _db(ratio: float) -> float:
    return float(10 * np.log10(max(ratio, 1e-30)))
