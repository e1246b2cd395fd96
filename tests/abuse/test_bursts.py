# SPDX-License-Identifier: GPL-3.0-or-later
"""The code that learns pulses indexes its histories by position. These visit the edges of that.

They matter most under ``./run sanitize``.
"""

import numpy as np
import pytest
from gnuradio.radcom import ofdm, radar

from abuse.damage import SEEDS
from support import noise

#: Widths and seeds. Further seeds draw their own width.
CASES = [(width, 0) for width in (1, 2, 33, 2048, 2049, 5000)]
CASES += [(int(2 ** np.random.default_rng(seed).uniform(5, 11.2)), seed) for seed in SEEDS[1:]]
#: The finder works in blocks of this many samples.
BLOCK = 4096


def add_bursts(samples, width, rng):
    """One shape, from across the first sample to across the last, and astride the blocks' edges."""
    turns = rng.uniform(-0.4, 0.4) * np.arange(width) ** 2 / width
    shape = np.exp(2j * np.pi * turns) * 10 ** rng.uniform(0.7, 3)
    shape += np.roll(shape, 3) * rng.choice([0, 0.9])
    if rng.random() < 0.5:  # Long faint tails, into which a learnt shape grows.
        shape *= np.exp(-np.abs(np.linspace(-8, 8, width))) ** (width > 16)
    padded = np.pad(samples, width)
    starts = [rng.integers(width + 1), len(samples) + rng.integers(width + 1)]
    step = BLOCK * (1 + 3 * width // BLOCK)
    starts += [at + rng.integers(-40, width + 40) for at in range(step, len(samples) - 40, step)]
    for start in starts:
        size = width if rng.random() < 0.8 else rng.integers(width // 2, width) + 1
        padded[start : start + size] += shape[:size] * np.exp(2j * np.pi * rng.random())
    return padded[width:-width].astype(np.complex64)


@pytest.mark.parametrize(("width", "seed"), CASES)
def test_the_canceller_adds_no_energy_and_loses_no_sample(width, seed):
    rng = np.random.default_rng([seed, width])
    clean = noise(rng, 60_000 + rng.integers(BLOCK))
    heard = add_bursts(clean, width, rng)
    for limit in (2048, min(width, 2048), rng.integers(1, 2049)):
        cleaned = radar.cancel(heard, max_width_samples=limit)
        assert cleaned.shape == heard.shape
        assert np.linalg.norm(cleaned - clean) <= np.linalg.norm(heard - clean) + 10


@pytest.mark.parametrize(("width", "seed"), CASES)
def test_ofdm_goes_on_after_bursts_of_any_width(width, seed):
    rng = np.random.default_rng([seed, width])
    config = ofdm.Config(int(rng.choice([32, 64, 256, 2048])), gap=int(rng.choice([0, 64])))
    packets = [rng.bytes(rng.integers(1, 1000)) for _ in range(16)]
    sent = ofdm.transmit(packets, config)
    heard = (sent + 0.02 * noise(rng, len(sent))).astype(np.complex64)
    quiet = len(ofdm.transmit(packets[:12], config))
    bursts = add_bursts(heard[:quiet], width, rng)

    frames = ofdm.receive(np.concatenate([bursts, heard[quiet:]]), config)
    assert [frame.payload for frame in frames[-3:]] == packets[-3:]
    cut_short = ofdm.receive(bursts[: quiet - rng.integers(200)], config)
    assert all(frame.start < quiet for frame in cut_short)
