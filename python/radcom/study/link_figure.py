# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver saw: a spectrogram, and the constellation with and without the radar."""

from typing import Any

import numpy as np

from .. import _figures
from .._checks import ComplexArray

_WINDOW, _HOP, _BINS = 32, 2, 128


def draw(
    samples: ComplexArray, before: ComplexArray, after: ComplexArray, sample_rate: float
) -> Any:
    figure = _figures.new(9, 7.2)
    panels = figure.subplot_mosaic("SS;BA", height_ratios=[1, 1.5])
    _spectrogram(figure, panels["S"], samples, sample_rate)
    reach = max(1.5, 1.1 * np.percentile(np.abs(before), 99)) if len(before) else 1.5
    _constellation(panels["B"], before, reach, _figures.COLOURS[1], "With the radar left in")
    _constellation(panels["A"], after, 1.5, _figures.COLOURS[0], "As the decoder sees it")
    if reach > 2:
        panels["B"].plot([-1.5, 1.5, 1.5, -1.5, -1.5], [-1.5, -1.5, 1.5, 1.5, -1.5], "k", lw=0.8)
        panels["B"].set_title("With the radar left in (box: ±1.5)")
    return figure


def _spectrogram(figure: Any, axes: Any, samples: ComplexArray, sample_rate: float) -> None:
    samples = np.pad(samples, (0, max(_WINDOW - len(samples), 0)))
    pieces = np.lib.stride_tricks.sliding_window_view(samples, _WINDOW)[::_HOP]
    power = np.abs(np.fft.fftshift(np.fft.fft(pieces * np.hanning(_WINDOW), _BINS), 1)) ** 2 + 1e-30
    level = 10 * np.log10(power / np.median(power))
    image = axes.imshow(
        level.T,
        origin="lower",
        aspect="auto",
        extent=(0, len(samples) / sample_rate * 1e6, -sample_rate / 2e6, sample_rate / 2e6),
        vmin=-25,
        vmax=max(level.max(), 15),
        cmap="magma",
    )
    axes.set(title="At the receiver's input", xlabel="Time (µs)", ylabel="Frequency (MHz)")
    figure.colorbar(image, ax=axes, label="Power over the median (dB)", pad=0.01)


def _constellation(axes: Any, points: ComplexArray, reach: float, colour: str, title: str) -> None:
    axes.plot(points.real, points.imag, ".", color=colour, ms=2, alpha=0.5, mew=0, rasterized=True)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set(title=title, xlabel="In-phase", ylabel="Quadrature")
    if not len(points):
        axes.text(0, 0, "No frame was found", ha="center")
