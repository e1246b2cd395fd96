# SPDX-License-Identifier: GPL-3.0-or-later
"""Each scheme's whole receiving flowgraph, on a recording of its default link."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, radcom
from gnuradio.radcom import channel
from gnuradio.radcom._registry import SCHEMES
from gnuradio.radcom._scheme import join
from gnuradio.radcom._streams import widen_buffer
from gnuradio.radcom.link import FileSinkBlock, FileSourceBlock


@dataclass
class Cost:
    samples: int
    wall_s: float
    cpu_s: float
    peak_mb: float


def record(name, folder, samples, **settings):
    """Writes a file for each antenna: at least so many samples, through the default channel."""
    scheme = SCHEMES[name]
    config, flowgraph = scheme.config(**settings), gr.top_block()
    sends, hears = scheme.streams(config)
    path = channel.Config(
        scheme.snr_db, scheme.radar(config), scheme.snr_db + 30, frequency_offset_hz=3e3
    )
    if scheme.antennas:
        air = channel.MimoLoopbackBlock(path, config.sample_rate, sends, hears)
    else:
        air = channel.LoopbackBlock(path, config.sample_rate)
    source = FileSourceBlock(np.random.default_rng(0).bytes(4000), scheme.packet_bytes, None)
    transmitter = scheme.transmitter(config)
    flowgraph.connect(source, transmitter)
    join(flowgraph, transmitter, air, sends)
    for n in range(hears):
        sink = blocks.file_sink(8, str(folder / f"{n}.cf32"))
        flowgraph.connect((air, n), blocks.head(8, samples), sink)
    flowgraph.run()
    return config


def receive(name, config, folder, samples):
    """Plays the recording in a loop into the receiver and a file sink, as fast as they take it."""
    scheme, flowgraph = SCHEMES[name], gr.top_block()
    receiver = scheme.receiver(config, scheme.decoders[0], None)
    sink = FileSinkBlock(folder / "received", quiet=True)
    for n in range(scheme.streams(config)[1]):
        source = blocks.file_source(8, str(folder / f"{n}.cf32"), True)
        head = blocks.head(8, samples)
        for block in (source, head):
            widen_buffer(block, 1 << 17)  # As a radio source does.
        flowgraph.connect(source, head, (receiver, n))
    flowgraph.msg_connect(receiver, "packets", sink, "packets")
    wall, cpu = time.perf_counter(), time.process_time()
    flowgraph.run()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    assert sink.delivered
    return Cost(samples, wall, cpu, _peak_mb())


def receive_array(name, config, folder, samples):
    """The scheme's ``receive`` on the recording's start. The memory is the process's peak."""
    rows = [np.fromfile(path, np.complex64, samples) for path in sorted(folder.glob("*.cf32"))]
    heard, package = np.squeeze(rows), getattr(radcom, name.replace("-", "_"))
    package.receive(heard[..., :100_000], config)  # Imports and plans.
    wall, cpu = time.perf_counter(), time.process_time()
    assert package.receive(heard, config)
    return Cost(samples, time.perf_counter() - wall, time.process_time() - cpu, _peak_mb())


def _peak_mb():
    """Unlike getrusage's, this is not handed down from the parent process."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024
