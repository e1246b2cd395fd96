# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbols per CPU second beside GNU Radio's ``trellis.viterbi_b``, then the blocks' samples.

All threads' CPU time counts. The contenders take turns, and each reports its median.
"""

from fractions import Fraction
from functools import partial

import numpy as np
from gnuradio import blocks, gr, trellis
from gnuradio.radcom import _native, channel, cpm, radar

from benchmarks.ofdm_speed import SAMPLES, cpu_rate, endless
from support import noise

ROUNDS = 5
PULSES, SYMBOLS = 16_000, 64


def peer(metrics):
    """A binary code of 16 states and 4 outputs, in blocks as long as our pulses, metrics given."""
    code, count = trellis.fsm(1, 2, [0o23, 0o35]), PULSES * SYMBOLS
    assert code.S() == 16
    flowgraph, sink = gr.top_block(), blocks.null_sink(1)
    source, head = blocks.vector_source_f(metrics, True), blocks.head(4, code.O() * count)
    flowgraph.connect(source, head, trellis.viterbi_b(code, SYMBOLS, 0, -1), sink)
    rate = cpu_rate(count, flowgraph.run)
    assert sink.nitems_read(0) == count
    return rate


def demodulator(rng, h, kind):
    base = cpm.pcfm(cpm.chirp_code("lfm", SYMBOLS), 4)
    y = 4 * cpm.modulate(2 * rng.integers(2, size=(PULSES, SYMBOLS)) - 1, base, h)
    y = (y + noise(rng, y.shape)).astype(kind)
    return partial(cpu_rate, PULSES * SYMBOLS, lambda: cpm.demodulate(y, base, h, SYMBOLS))


def streamed(make, *inputs):
    flowgraph, block = gr.top_block(), make()
    for port, samples in enumerate(inputs):
        flowgraph.connect(*endless(samples), (block, port))
    if isinstance(block, radar.SceneBlock):
        flowgraph.connect(block, blocks.null_sink(gr.sizeof_gr_complex))
    return cpu_rate(SAMPLES, flowgraph.run)


def medians(contenders, rounds):
    rates = np.median([[run() for run in contenders.values()] for _ in range(rounds)], axis=0)
    return dict(zip(contenders, rates, strict=True))


def main():
    rng = np.random.default_rng(0)
    contenders = {"trellis.viterbi_b, 16 states": partial(peer, rng.random(1 << 16).tolist())}
    for p, kind in [(8, "complex64"), (8, "complex128"), (16, "complex64")]:
        contenders[f"demodulate, h=1/{p}, {kind}"] = demodulator(rng, Fraction(1, p), kind)
    print(f"vector code: {_native.vector_target()}")
    rates = medians(contenders, ROUNDS)
    for name, rate in rates.items():
        ratio = rate / next(iter(rates.values()))
        print(f"{name:42}{rate / 1e6:6.1f} M symbols per CPU second {ratio:6.1f} x")

    sent = cpm.transmit([rng.bytes(257) for _ in range(16)])
    heard = channel.loopback(sent, channel.Config(20), 2e6)
    scene = radar.Scene([(6e3, 12, -4), (11e3, 30, -12), (24e3, 20, -16)], clutter_db=15)
    both = sent, radar.echoes(sent, scene, 2e6)
    contenders = {
        "cpm.ReceiverBlock": partial(streamed, cpm.ReceiverBlock, heard),
        "The same on noise": partial(streamed, cpm.ReceiverBlock, noise(rng, 400_000)),
        "radar.SceneBlock": partial(streamed, partial(radar.SceneBlock, scene, 2e6), sent),
    }
    for loss_db in (0, 2):
        make = partial(radar.ProcessorBlock, radar.Processing(mismatch_loss_db=loss_db))
        contenders[f"radar.ProcessorBlock, loss of {loss_db} dB"] = partial(streamed, make, *both)
    for name, rate in medians(contenders, 3).items():
        print(f"{name:42}{rate / 1e6:6.1f} MS per CPU second")
