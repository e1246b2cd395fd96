# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs every link, the canceller and the sensor for 10 minutes, and watches their memory.

Each has its own process, and is throttled to a share of one core. ``RADCOM_SOAK_SECONDS`` and
``RADCOM_SOAK_SHARE`` change the time and the share.
"""

import mmap
import multiprocessing
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio.radcom import channel, link, lte, radar, sensing
from gnuradio.radcom._registry import SCHEMES
from gnuradio.radcom._scheme import join
from gnuradio.radcom._streams import MessageSink

SECONDS = float(os.environ.get("RADCOM_SOAK_SECONDS", "600"))
SHARE = float(os.environ.get("RADCOM_SOAK_SHARE", "0.05"))
#: From the end of the first fifth of the run to the end of the last, in MB.
MOST_GROWTH = 2
_STEPS = 300
_OFFSETS = {"frequency_offset_hz": 3e3, "clock_offset_ppm": 10}


class Soak(gr.top_block):
    """A flowgraph that passes through `throttle`, and counts the messages on one port."""

    def __init__(self, name, folder):
        super().__init__(name)
        self.throttle, self.messages = blocks.throttle(gr.sizeof_gr_complex, 1e5), 0
        self.source = link.FileSourceBlock(np.random.default_rng(0).bytes(4000), 256, None)
        self.sink = link.FileSinkBlock(folder / "received", quiet=True)
        block, port = self.link(SCHEMES[name]) if name in SCHEMES else getattr(self, name)()
        self.msg_connect(block, port, MessageSink("counter", "in", self.count), "in")
        if port == "packets":
            self.msg_connect(block, port, self.sink, port)

    def count(self, _message):
        self.messages += 1

    def link(self, scheme, *stages):
        config = scheme.config()
        sends, hears = scheme.streams(config)
        path = channel.Config(scheme.snr_db, scheme.radar(config), scheme.snr_db + 30, **_OFFSETS)
        transmitter = scheme.transmitter(config)
        receiver = scheme.receiver(config, scheme.decoders[0], None)
        air = channel.MimoLoopbackBlock(path, config.sample_rate, sends, hears)
        self.connect(self.source, transmitter)
        join(self, transmitter, air, sends)
        self.connect(air, self.throttle, *stages, receiver)
        for n in range(1, hears):
            self.connect((air, n), (receiver, n))
        for port in ("symbols", "raw_symbols"):
            self.msg_connect(receiver, port, MessageSink("plot", "in", pmt.is_pdu), "in")
        return receiver, "packets"

    def lte_feedback(self):
        transmitter = lte.AdaptiveTransmitterBlock(outer_loop=True)
        receiver = lte.ReportingReceiverBlock()
        path = channel.Config(20, radar.preset("paper-lte"), 30, **_OFFSETS)
        air = channel.LoopbackBlock(path, lte.Config().sample_rate)
        self.connect(self.source, transmitter, air, self.throttle, receiver)
        self.msg_connect(receiver, "feedback", transmitter, "feedback")
        self.msg_connect(transmitter, "genie", receiver, "genie")
        return receiver, "packets"

    def canceller(self):
        return self.link(SCHEMES["ofdm"], radar.CancellerBlock())

    def sensor(self):
        train = radar.PulseTrain(radar.Pulse("lfm", 40e-6, 1e6), [1e-3, 1.3e-3])
        air = channel.LoopbackBlock(channel.Config(0, train, 20), 2e6)
        sensor = sensing.SensorBlock(2e6)
        self.connect(blocks.null_source(gr.sizeof_gr_complex), air, self.throttle, sensor)
        return sensor, "pulses"


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e6


def soak(name):
    """The memory after each fifth, the samples, the PDUs, and whether all went on."""
    with tempfile.TemporaryDirectory() as folder:
        flowgraph, memory, messages = Soak(name, Path(folder)), [], []
        flowgraph.start()
        start = time.monotonic()
        for step in range(1, _STEPS + 1):
            cpu = time.process_time()
            time.sleep(max(start + step * SECONDS / _STEPS - time.monotonic(), 0))
            share = (time.process_time() - cpu) * _STEPS / SECONDS
            change = np.clip(SHARE / (share + 1e-9), 0.5, 2) ** 0.5
            rate = np.clip(flowgraph.throttle.sample_rate() * change, 1e3, 2e7)
            flowgraph.throttle.set_sample_rate(rate)
            if step % (_STEPS // 5) == 0:
                memory.append(resident_mb())
                messages.append(flowgraph.messages)
        samples = flowgraph.throttle.nitems_written(0)
        flowgraph.stop()
        flowgraph.wait()
    alive = messages[-1] > messages[-2] and (name == "sensor" or flowgraph.sink.delivered)
    return memory, samples, messages[-1], alive


def main():
    names, failed = [*SCHEMES, "lte_feedback", "canceller", "sensor"], []
    print(f"{'':15}{'MS':>7}{'PDUs':>9}   resident MB after each {SECONDS / 5:g} s")
    with ProcessPoolExecutor(len(names), multiprocessing.get_context("spawn")) as pool:
        for name, (memory, samples, pdus, alive) in zip(names, pool.map(soak, names), strict=True):
            verdict = "grows" if memory[-1] - memory[0] > MOST_GROWTH else "flat"
            verdict = verdict if alive else "stopped delivering"
            failed += [name] * (verdict != "flat")
            sizes = " ".join(f"{size:6.1f}" for size in memory)
            print(f"{name:15}{samples / 1e6:7.1f}{pdus:9,}   {sizes}   {verdict}")
    if failed:
        sys.exit(f"failed: {', '.join(failed)}")
