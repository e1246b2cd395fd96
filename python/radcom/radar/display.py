# SPDX-License-Identifier: GPL-3.0-or-later
"""A live range-Doppler map for Qt flowgraphs."""

from typing import Any

import numpy as np
import pmt

from .. import _checks
from .._display import Display

_REFRESH_MS = 200


class DisplayBlock(Display):
    """Shows the latest PDU from the port ``map`` of a `ProcessorBlock`, with its detections ringed.

    Its ``widget`` is added to the Qt ``layout``, if one is given. The colours cover
    ``span_db`` up from the noise floor.
    """

    def __init__(
        self, title: str = "Range and speed", span_db: float = 40.0, layout: Any = None
    ) -> None:
        span_db = _checks.positive("span_db", span_db)
        super().__init__("radcom_radar_display", "map", layout, (420, 280), _REFRESH_MS)
        figure = self._figure
        axes = self._axes = figure.subplots()
        self._title = title
        axes.set(title=title, xlabel="Range (km)", ylabel="Closing speed (m/s)")
        look = {"origin": "lower", "aspect": "auto", "interpolation": "nearest", "animated": True}
        self._image = axes.imshow(np.zeros((1, 1)), vmin=0, vmax=span_db, **look)
        (self._rings,) = axes.plot([], [], "o", ms=13, mfc="none", mec="white", animated=True)
        figure.colorbar(self._image, label="Over the noise floor (dB)")
        self.widget.mpl_connect("draw_event", self._paint)

    def _draw(self, message: Any) -> None:
        try:
            ranges, speeds, power, found = _opened(message)
        except (AttributeError, KeyError, TypeError, ValueError):
            self._axes.set_title("The last message was not a map")
            self.widget.draw_idle()
            return
        scale, unit = (1e3, "km") if ranges[-1] > 2e3 else (1, "m")
        # Where there are more ranges than pixels, each pixel shows its strongest.
        shown = np.maximum.reduceat(
            power, np.arange(0, len(ranges), len(ranges) // 400 + 1), axis=1
        )
        self._image.set_data(10 * (np.log10(shown) - np.log10(np.median(power) / np.log(2))))
        self._rings.set_data(found[:, 0] / scale, found[:, 1])
        extent = [*_edges(ranges / scale), *_edges(speeds)]
        if list(self._image.get_extent()) == extent and self._axes.get_title() == self._title:
            # Drawing the axes takes far longer than the map, and holds up the blocks in Python.
            self._paint()
            self.widget.blit(self._axes.bbox)
        else:
            self._image.set_extent(extent)
            self._axes.set(xlim=extent[:2], ylim=extent[2:], xlabel=f"Range ({unit})")
            self._axes.set_title(self._title)
            self.widget.draw()

    def _paint(self, _event: Any = None) -> None:
        self._axes.draw_artist(self._image)
        self._axes.draw_artist(self._rings)


def _opened(message: Any) -> tuple[np.ndarray, ...]:
    """A map's ranges, speeds, power and detections."""
    fields = pmt.to_python(pmt.car(message))
    ranges, speeds = fields["range_m"], fields["speed_mps"]
    if not all(len(axis) > 1 and np.isfinite(axis).all() for axis in (ranges, speeds)):
        raise ValueError("an axis needs two or more finite values")
    power = pmt.to_python(pmt.cdr(message)).reshape(len(speeds), len(ranges)) + 1e-37
    return ranges, speeds, power, fields["detections"].reshape(-1, 3)


def _edges(centres: np.ndarray) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2
    return float(centres[0] - half), float(centres[-1] + half)
