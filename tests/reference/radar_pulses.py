# SPDX-License-Identifier: GPL-3.0-or-later
"""A pulse through the receiver filter of docs/radar.md, by numerical integration."""

import numpy as np
from scipy.special import i0


def filtered(envelope, width, start, count, steps=200):
    """``envelope(t)`` lasts from 0 to ``width``. Sample n is at the time n + 1/2."""
    cells = round(width * steps)
    t = (np.arange(cells) + 0.5) * width / cells
    samples = np.zeros(count, complex)
    near = np.arange(max(int(start) - 17, 0), min(int(start + width) + 18, count))
    lag = near[:, None] + 0.5 - start - t
    window = i0(8 * np.sqrt(np.clip(1 - (lag / 16) ** 2, 0, 1))) / i0(8) * (np.abs(lag) < 16)
    samples[near] = (np.sinc(lag) * window) @ envelope(t) * width / cells
    return samples
