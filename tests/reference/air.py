# SPDX-License-Identifier: GPL-3.0-or-later
"""Imperfect radars, rooms and radios in plain NumPy, with no code in common with `channel`.

Times are in samples at 2 MS/s. `draw` picks one case at random from all that a link must survive.
"""

import numpy as np
from scipy.signal import fftconvolve, lfilter, resample_poly

RATE, FINE = 2e6, 8


def _noise(rng, count):
    return (rng.normal(size=count) + 1j * rng.normal(size=count)) / 2**0.5


def radar(rng, count, width, pri, level_db, sweep=0, offset=0, wander=0, tail=0, scan_db=0):
    """`sweep`, `offset` and `wander` are in cycles a sample. `tail` is a share of the energy."""
    t = np.arange(round(width * FINE)) / FINE
    edges = np.clip(np.minimum(t + 0.5 / FINE, width - t) / min(1, width / 4), 0, 1)
    envelope = edges * 10 ** (level_db / 20 - 0.05 * t / width)
    delays, terrain = (rng.exponential(8, 24) * FINE).astype(int) + 1, _noise(rng, 24)
    out, beam = np.zeros(count + 1000, complex), rng.random()
    for start in np.arange(rng.random() * pri, count, pri):
        carrier = offset + wander * rng.normal()
        turns = sweep / width / 2 * (t - width / 2) ** 2 + carrier * t + rng.random()
        pulse = envelope * np.exp(2j * np.pi * turns)
        if tail:
            terrain = 0.95 * terrain + 0.31 * _noise(rng, 24) if scan_db else terrain
            path = np.zeros(delays.max() + 1, complex)
            np.add.at(path, [0, *delays], [1, *terrain * (tail / 24) ** 0.5])
            pulse = fftconvolve(pulse, path)
        pulse = np.pad(pulse, (12 * FINE + int(start % 1 * FINE), 12 * FINE))
        heard = resample_poly(pulse, 1, FINE)[: len(out) - int(start)]
        swing = scan_db * (1 - np.cos(2 * np.pi * (beam + start / 6e4))) / 2
        out[int(start) :][: len(heard)] += heard * 10 ** (-swing / 20)
    return out[:count]


def room(samples, echoes):
    """Each echo is a delay, a level in dB and a Doppler shift in Hz."""
    n, out = np.arange(len(samples)), samples.copy()
    for delay, level_db, doppler_hz in echoes:
        taps = np.sinc(np.arange(-24, 25) - delay) * np.kaiser(49, 5)
        turn = np.exp(2j * np.pi * (doppler_hz / RATE * n + delay))
        out += 10 ** (level_db / 20) * turn * fftconvolve(samples, taps, "same")
    return out / (1 + sum(10 ** (echo[1] / 10) for echo in echoes)) ** 0.5


def through(samples, seed, snr_db, radars=(), echoes=(), cheap=False, converter=None):
    """`converter` is its bits, and its full scale in dB over the link."""
    rng = np.random.default_rng(seed)
    y = np.pad(np.asarray(samples, complex), (int(rng.integers(50, 900)), 300))
    if cheap:
        drive = np.abs(y) ** 2 / 10**0.9
        y *= (1 + drive**2) ** -0.25 * np.exp(0.08j * drive / (1 + drive))
    y = room(y, echoes) * np.exp(2j * np.pi * rng.uniform(-0.01, 0.01) * np.arange(len(y)))
    y += 10 ** (-snr_db / 20) * _noise(rng, len(y))
    for each in radars:
        y += radar(rng, len(y), **each)
    if cheap:
        phase = lfilter([1], [1, -0.85], rng.normal(size=len(y)))
        y *= np.exp(1j * np.radians(1.5) * phase / phase.std())
        y += 0.032 * np.exp(2j * np.pi * rng.random()) * y.conj() + 0.1
    if converter:
        steps, full_scale = 2 ** (converter[0] - 1), 10 ** (converter[1] / 20)
        codes = np.clip(np.round(y.view(float) / full_scale * steps), -steps, steps - 1)
        y = codes.view(complex) * full_scale / steps
    return y.astype(np.complex64)


def draw(seed):
    """Arguments for `through`."""
    rng = np.random.default_rng([seed, 1])

    def one_radar(share):
        width = float(np.exp(rng.uniform(0, np.log(200))))
        kind = rng.choice(["plain", "chirp", "magnetron"], p=[0.2, 0.55, 0.25])
        each = {
            "width": width,
            "pri": max(width / (share * rng.uniform(0.02, 0.15)), rng.uniform(60, 300)),
            "level_db": rng.uniform(0, 50),
            "offset": rng.uniform(-0.3, 0.3),
            "sweep": rng.uniform(0.3, 2) * (kind == "chirp"),
            "wander": rng.uniform(0.002, 0.01) * (kind == "magnetron"),
        }
        if rng.random() < 0.4:
            each |= {"tail": 10**-1.5, "scan_db": 20 * (rng.random() < 0.6)}
            each["pri"] = max(each["pri"], (width + 50) / (0.15 * share))
        return each

    count = 1 + (rng.random() < 0.25)
    echoes = [(rng.uniform(0.3, 5), level, rng.uniform(-200, 200)) for level in (-6, -13)]
    return {
        "radars": [one_radar(1 / count) for _ in range(count)],
        "echoes": echoes * (rng.random() < 0.4),
        "cheap": rng.random() < 0.4,
        "converter": (8 + 2 * rng.integers(4), 18) if rng.random() < 0.2 else None,
    }
