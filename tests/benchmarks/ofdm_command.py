# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole of ``radcom receive ofdm`` in each air, beside ``digital.ofdm_rx`` with no radar.

Ours counts the CPU time of its process from start to exit. The peer's start is left out.
"""

import resource
import tempfile
from pathlib import Path

import numpy as np
from gnuradio.radcom import channel, recording

from support import radcom_json

from .ofdm_speed import RATE, peer, peer_signal

FILE_BYTES = 4_000_000


def child_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main():
    rng = np.random.default_rng(0)
    theirs = peer_signal(rng)
    with tempfile.TemporaryDirectory() as name:
        source, output, air = (Path(name) / file for file in ("in", "out", "air.sigmf-meta"))
        source.write_bytes(rng.bytes(FILE_BYTES))
        radcom_json("transmit", "ofdm", "--input", source, "--radio", f"file:{air}", "--rounds", 1)
        sent = recording.Recording(air).read()
        sent /= np.std(sent)
        print(f"{8 * FILE_BYTES / len(sent):.2f} bits of the file a sample, in {len(sent):,}")
        for name in channel.AIRS:
            path = channel.air(name, channel.Config(25))
            channel.loopback(sent, path, RATE).tofile(air.with_suffix(".sigmf-data"))
            start = child_seconds()
            report = radcom_json("receive", "ofdm", "--output", output, "--radio", f"file:{air}")
            rate, their_rate = len(sent) / (child_seconds() - start), peer(theirs)
            print(
                f"{name:13}{rate / 1e6:5.1f} MS per CPU second, {rate / their_rate:4.1f} x the "
                f"peer's {their_rate / 1e6:.1f}. Lost {report['packet_error_rate']:.2%}",
                flush=True,
            )
