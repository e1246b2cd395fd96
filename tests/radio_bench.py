# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends bursts through a stand-in radio."""

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio.radcom import radio

from support import tag


def through(bench, rows, rate=2e6, tags=(), **changes):
    """What comes back for each row, and the radio's block."""
    both = radio.TransceiverBlock(bench.radio, rate, config=bench.config(**changes), peak=0.8)
    flowgraph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in rows]
    for index, row in enumerate(rows):
        flowgraph.connect(blocks.vector_source_c(row, False, 1, tags), (both, index), sinks[index])
    flowgraph.run()
    return [np.array(sink.data(), np.complex64) for sink in sinks], both


def onset(samples):
    return int(np.argmax(np.abs(samples) > 0.1))


def burst(count, seed=0):
    return 0.4 * np.exp(2j * np.pi * np.random.default_rng(seed).random(count))


def timed_bursts(times_s, length):
    """The tags of bursts that follow each other in a stream, and are due at these times."""
    tags = []
    for index, time_s in enumerate(times_s):
        time = pmt.make_tuple(pmt.from_uint64(int(time_s)), pmt.from_double(time_s % 1))
        tags.append(tag(length * index, "tx_time", time))
        tags.append(tag(length * (index + 1) - 1, "tx_eob", pmt.PMT_T))
    return tags
