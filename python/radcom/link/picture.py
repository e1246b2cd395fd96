# SPDX-License-Identifier: GPL-3.0-or-later
"""The picture that the demo sends."""

import io

import numpy as np


def draw() -> bytes:
    """A weather radar's screen, as a PNG file of about 160 kB."""
    from matplotlib import colormaps, image  # Slow to import, and only the demo needs it.

    size = 384
    rng = np.random.default_rng(0)
    north, east = np.mgrid[1 : -1 : size * 1j, -1 : 1 : size * 1j]
    distance, bearing = np.hypot(east, north), np.arctan2(east, north)

    # Rain is noise whose power falls steeply with spatial frequency.
    waves = np.hypot(*np.meshgrid(*[np.fft.fftfreq(size, 1.0)] * 2)) + 0.008
    rain = np.fft.ifft2(np.fft.fft2(rng.standard_normal((size, size))) / waves**2).real
    rain = np.clip((rain - rain.mean()) / rain.std() / 2.2, 0, 1)
    afterglow = np.exp(-((0.9 - bearing) % (2 * np.pi)))

    pixels = colormaps["turbo"](0.25 + 0.75 * rain)[..., :3] * np.minimum(8 * rain, 1)[..., None]
    pixels += (0.06 + 0.45 * afterglow**2)[..., None] * [0.1, 1, 0.3]
    rings = np.abs(distance / 0.24 - np.round(distance / 0.24)) < 0.012
    pixels[rings | (np.minimum(np.abs(east), np.abs(north)) < 1.1 / size)] += [0.1, 0.4, 0.15]
    pixels[distance > 0.965] = 0.04

    file = io.BytesIO()
    image.imsave(file, np.clip(pixels, 0, 1), format="png", metadata={"Software": None})
    return file.getvalue()
