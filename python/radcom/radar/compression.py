# SPDX-License-Identifier: GPL-3.0-or-later
"""Pulse compression with a filter for each pulse: matched, or mismatched so that all agree."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._checks import ComplexArray
from ._peaks import vertex

MAX_LOSS_DB = 20


def compress(echoes: ArrayLike, pulses: ArrayLike, mismatch_loss_db: float = 0.0) -> ComplexArray:
    """Range profiles, scaled so that white noise keeps its power.

    Args:
        echoes: Shape (pulses, samples): what was heard from the start of each pulse on.
        pulses: Shape (pulses, length): what was sent. One row serves for all.
        mismatch_loss_db: With 0, each pulse has its matched filter. Otherwise least-squares filters
            make the pulses' responses as alike as they can for this much loss of SNR.

    Returns:
        Shape (pulses, samples - length + 1): each delay at which a whole echo was heard.
    """
    heard = _checks.complex_array("echoes", echoes, ("pulses", "samples"))
    sent = checked_pulses(pulses)
    if len(sent) not in (1, len(heard)) or sent.shape[1] > heard.shape[1]:
        raise ValueError(
            f"pulses must have 1 or {len(heard)} rows of up to {heard.shape[1]} samples, "
            f"not the shape {sent.shape}"
        )
    return Filters(sent, heard.shape[1], mismatch_loss_db).apply(heard)


def checked_pulses(pulses: ArrayLike) -> ComplexArray:
    """One pulse, or one in each row."""
    axes = ("length",) if np.ndim(pulses) == 1 else ("pulses", "length")
    sent = np.atleast_2d(_checks.complex_array("pulses", pulses, axes))
    if not sent.any():
        raise ValueError("pulses must hold a sample that is not 0")
    return sent


class Filters:
    """One filter for each pulse, as spectra over a window of at least ``samples``.

    The window holds whole echoes, so circular convolution is exact, and each frequency is a
    least-squares problem of its own. With the pulses' spectra S, the filters W minimise the spread
    of W S about its mean, plus δ times the noise, for a fixed peak. The solution is

        W ∝ conj(S) / ((|S|² + δ) mean(δ / (|S|² + δ))),

    which is the matched filter as δ grows, and also wherever all pulses agree.
    """

    def __init__(self, pulses: ComplexArray, samples: int, loss_db: float) -> None:
        from scipy import fft  # Slow to import.

        loss_db = _checks.number("mismatch_loss_db", loss_db, 0, MAX_LOSS_DB)
        self._fft, self._length = fft, pulses.shape[1]
        energy = np.mean(np.square(pulses.view(np.float32), dtype=float).sum(axis=1))
        self._pulses = pulses * np.float32(energy**-0.5)
        spectra = fft.fft(self._pulses, fft.next_fast_len(samples))
        power = power_of(spectra)
        weights = _weights_for_loss(power, 10 ** (loss_db / 10)) if loss_db else np.float32(1)
        weights = weights / np.sqrt(np.mean(power * weights**2))
        self.spectra = spectra.conj() * weights
        #: The spectrum of each pulse's response. A matched peak is 1, with the same noise.
        self.gains = power * weights

    def apply(self, echoes: ComplexArray) -> ComplexArray:
        spectra = self._fft.fft(echoes, self.spectra.shape[1]) * self.spectra
        return self._fft.ifft(spectra, overwrite_x=True)[:, : echoes.shape[1] - self._length + 1]

    def responses(self) -> ComplexArray:
        """Each pulse through its filter, from the delay 0 round to -1."""
        return self._fft.ifft(self.gains)

    def false_delay(self, shift: float) -> float:
        """How many samples late an echo seems that is shifted by so many cycles a sample."""
        tone = np.exp(2j * np.pi * shift * np.arange(self._length)).astype(np.complex64)
        spectra = self._fft.fft(self._pulses * tone, self.spectra.shape[1]) * self.spectra
        levels = np.log(np.abs(self._fft.ifft(spectra.mean(axis=0))) + 1e-30)
        peak = int(levels.argmax())
        between = float(vertex(*levels.take([peak - 1, peak, peak + 1], mode="wrap")))
        return (peak + between + len(levels) / 2) % len(levels) - len(levels) / 2

    def noise_correlation(self) -> ComplexArray:
        """Between two delays, by their distance."""
        return self._fft.ifft(power_of(self.spectra).mean(axis=0))


def power_of(values: NDArray[Any]) -> NDArray[Any]:
    """Several times as fast as squaring ``abs``."""
    return values.real**2 + values.imag**2


def _weights_for_loss(power: NDArray[np.float32], loss: float) -> NDArray[np.float32]:
    """Bisects on log δ, and ends on the side that loses less."""
    low, high, best = -6.0, 3.0, np.ones_like(power)
    for _ in range(10):
        middle = (low + high) / 2
        weights = 1 / (power + np.float32(10**middle))
        # Sums over the pulses, before each frequency is scaled.
        scales = len(power) / weights.sum(axis=0)
        gains = power * weights
        peak, noise = gains.sum(axis=0) @ scales, np.einsum("kf,kf->f", gains, weights) @ scales**2
        if noise * power.size <= loss * peak**2:
            high, best = middle, weights
        else:
            low = middle
    return best / best.mean(axis=0)
