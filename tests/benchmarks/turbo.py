# SPDX-License-Identifier: GPL-3.0-or-later
"""The turbo decoder's speed beside IT++'s, and its frame error rate beside AFF3CT's."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio.radcom import fec

SIZE = 6144
#: Eb/N0 in dB: the published frame error rate, and the frames that we run.
PUBLISHED = {0.5: (0.22, 1000), 0.6: (0.038, 3000), 0.7: (3.9e-3, 12_000), 0.8: (3.7e-4, 40_000)}


def blocks(count, ebn0_db, rng):
    bits = rng.integers(2, size=(count, SIZE), dtype=np.uint8)
    sigma = (2 * SIZE / (3 * SIZE + 12) * 10 ** (ebn0_db / 10)) ** -0.5
    coded = 2 * fec.turbo_encode(bits).astype("f4") - 1
    return bits, coded + sigma * rng.standard_normal(coded.shape, "f4")


def main():
    rng = np.random.default_rng(0)
    _, soft = blocks(500, 0.8, rng)
    with tempfile.TemporaryDirectory() as folder:
        peer, source = Path(folder, "peer"), Path(__file__).with_name("itpp_turbo.cc")
        subprocess.run(["c++", "-O2", source, "-o", peer, "-litpp"], check=True)
        turns = []
        for _ in range(5):
            start = time.thread_time()
            fec.turbo_decode(soft, 6, early_stop=False)
            turns.append(
                [(time.thread_time() - start) / 500, float(subprocess.check_output([peer]))]
            )
    ours, theirs = SIZE / np.median(turns, axis=0) / 1e6
    print(f"Mbit per CPU second: ours {ours:.1f}, IT++ {theirs:.2f}, ratio {ours / theirs:.0f}")

    for ebn0_db, (published, frames) in PUBLISHED.items():
        runs = (blocks(250, ebn0_db, rng) for _ in range(frames // 250))
        wrong = sum((fec.turbo_decode(soft) != bits).any(axis=1).sum() for bits, soft in runs)
        print(f"{ebn0_db} dB: {wrong / frames:.2g} ({wrong} of {frames}), published {published}")
