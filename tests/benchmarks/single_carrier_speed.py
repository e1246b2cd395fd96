# SPDX-License-Identifier: GPL-3.0-or-later
"""The ML decoder beside NumPy with ``scipy.special.i0e``, the receiver, and a design.

All threads' CPU time counts. The contenders take turns, and each reports its median.
"""

import time
from functools import partial

import numpy as np
from gnuradio import blocks, gr
from gnuradio.radcom import _native, constellation
from gnuradio.radcom import single_carrier as sc

from benchmarks.ofdm_speed import SAMPLES, cpu_rate, endless
from reference import single_carrier as reference
from single_carrier_bench import Trial, chirps, symbols, tone

ROUNDS, SYMBOLS = 5, 200_000
POINTS = constellation.qam(16)


def peer(y, inr_db):
    """In pieces that fit the cache, which is how NumPy is quickest."""
    return np.concatenate([reference.decode(p, POINTS, 20, inr_db, "ml") for p in np.split(y, 100)])


def receiver(samples):
    flowgraph, sink, block = gr.top_block(), blocks.message_debug(), sc.ReceiverBlock()
    flowgraph.connect(*endless(samples), block)
    flowgraph.msg_connect(block, "packets", sink, "store")
    rate = cpu_rate(SAMPLES, flowgraph.run)
    assert sink.num_messages() > 0.97 * 100 * SAMPLES / len(samples)
    return rate


def main():
    print(f"vector code: {_native.vector_target()}")
    for inr_db in (5, 40):
        y = symbols(np.random.default_rng(0), SYMBOLS, POINTS, 20, inr_db)[1]
        assert np.mean(peer(y, inr_db) == sc.decode(y, POINTS, 20, inr_db)) > 0.9999
        contenders = {
            "NumPy": partial(peer, y, inr_db),
            "decode": partial(sc.decode, y, POINTS, 20, inr_db),
            "soft_bits": partial(sc.soft_bits, y, POINTS, 20, inr_db),
        }
        turns = [[cpu_rate(SYMBOLS, run) for run in contenders.values()] for _ in range(ROUNDS)]
        rates = np.median(turns, axis=0)
        for name, rate in zip(contenders, rates, strict=True):
            figures = f"{rate / 1e6:6.1f} M symbols per CPU second {rate / rates[0]:6.1f} x"
            print(f"{name + f', ML on 16 points, I = {inr_db} dB':42}{figures}")

    for name, train in {"no": None, "a pulsed": chirps(pri=12347.3), "a steady": tone()}.items():
        samples = Trial(100, 25, 30, train).samples
        rate = np.median([receiver(samples) for _ in range(3)])
        print(f"{f'receiver, {name} radar':42}{rate / 1e6:6.1f} MS per CPU second")
    for levels in ((20, 5), (20, 28), (20, 40), (30, 60), (50, 80)):
        start = time.process_time()
        sc.design(16, *levels)
        print(f"{f'design of 16 points at {levels} dB':42}{time.process_time() - start:6.1f} s")
