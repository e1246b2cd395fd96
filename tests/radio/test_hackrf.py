# SPDX-License-Identifier: GPL-3.0-or-later
"""The real SoapyHackRF, on a stand-in for libhackrf. That is preloaded, so these are programs."""

import subprocess
import sys

import numpy as np
import pytest

from devices import benches
from support import assert_refused, radcom

#: Its transfers are so long that a low rate would make the tests slow.
RATE = 8e6


@pytest.fixture
def hackrf(tmp_path):
    return benches.hackrf(tmp_path)


def test_every_sample_leaves_and_the_amplifier_stays_off(hackrf, tmp_path):
    (bench, environment), lengths = hackrf, (14_000, 1_000_000)
    script = f"""
from gnuradio import blocks, gr
from gnuradio.radcom.radio import *
name, config = {bench.radio!r}, {bench.config()!r}
for level, count in zip((0.125, 0.25), {lengths}):
    flowgraph, sink = gr.top_block(), SinkBlock(name, {RATE}, config, peak=0.8)
    flowgraph.connect(blocks.vector_source_c([level], True), blocks.head(8, count), sink)
    flowgraph.run()
    assert sink.error is None
    del flowgraph, sink
with Device(name, {RATE}, config) as device:
    device.play([0.5] * {lengths[0]})
"""
    subprocess.run([sys.executable, "-c", script], env=environment, check=True, timeout=60)
    sent = np.fromfile(tmp_path / "air.ci8", np.int8)[::2]
    counts = [np.count_nonzero(np.abs(sent - level) <= 1) for level in (16, 32, 64)]
    assert counts == [*lengths, lengths[0]]
    assert bench.told("lna_gain")
    assert set(bench.told("amplifier")) <= {"0"}


@pytest.mark.parametrize("command", ["link ofdm --input in --output out", "selftest"])
def test_what_must_hear_itself_is_refused(command, hackrf, tmp_path):
    bench, environment = hackrf
    (tmp_path / "in").write_bytes(b"some")
    result = radcom(*command.split(), *bench.options(), env=environment, cwd=tmp_path)
    assert_refused(result, "half-duplex", "radcom transmit")
    assert not (tmp_path / "air.ci8").exists()
