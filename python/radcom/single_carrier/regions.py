# SPDX-License-Identifier: GPL-3.0-or-later
"""Pictures of decision regions."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import constellation
from .decoder import amplitudes, decode

_PIXELS = 500


def plot_regions(
    axes: Any, points: ArrayLike, snr_db: float, inr_db: float, method: str = "ml"
) -> None:
    """Colours the plane of y by the point that `decode` picks, on Matplotlib ``axes``.

    Each point is a dot of its region's colour, at √S x. The picture reaches as far as the radar
    and the noise can carry a symbol.
    """
    from matplotlib import colormaps

    alphabet = constellation.checked("points", points)
    signal, radar = amplitudes(snr_db, inr_db)
    reach = signal * np.abs(alphabet).max() + radar + 2
    steps = np.linspace(-reach, reach, _PIXELS)
    chosen = decode(steps + 1j * steps[:, None], alphabet, snr_db, inr_db, method)
    colours = colormaps["tab10" if len(alphabet) <= 10 else "tab20"](np.arange(len(alphabet)) % 20)
    pale = 0.35 + 0.65 * colours[:, :3]
    axes.imshow(pale[chosen], origin="lower", extent=(-reach, reach) * 2, interpolation="nearest")
    received = signal * alphabet
    axes.scatter(received.real, received.imag, 22, colours, edgecolors="k", linewidths=0.7)
    axes.set(xlabel="In-phase", ylabel="Quadrature")
