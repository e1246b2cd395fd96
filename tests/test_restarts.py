# SPDX-License-Identifier: GPL-3.0-or-later
"""What must hold across a restart, beyond what the abuse table asks of each block alone."""

import queue

import numpy as np
import pmt
import pytest
import sigmf
from gnuradio import blocks, gr
from gnuradio.radcom import channel, radar, radio, recording
from gnuradio.radcom._streams import MessageSink

from abuse import rig
from support import noise


def test_a_target_stays_where_it_is():
    flowgraph, maps = gr.top_block(), queue.Queue()
    train = radar.PulseTrain(radar.Pulse("lfm", 128e-6, 1e6), 320e-6)
    generator = radar.GeneratorBlock(train, 2e6)
    scene = radar.SceneBlock(radar.Scene([radar.Target(6e3, 40, 0)]), 2e6)
    processor = radar.ProcessorBlock(radar.Processing(pulses=16), 1e-9)
    flowgraph.connect(generator, (processor, 0))
    flowgraph.connect(generator, scene, (processor, 1))
    flowgraph.msg_connect(processor, "detections", MessageSink("end", "in", maps.put), "in")
    try:
        for steps in (["start"], *[["lock", "unlock"], ["stop", "wait", "start"]] * 2):
            for step in steps:
                getattr(flowgraph, step)()
            for _ in range(maps.qsize() + 3):
                fields, found = pmt.to_python(maps.get(timeout=60))
                moved_m = 40 * fields["start"] / 2e6
                assert list(found[::3]) == [pytest.approx(6e3, abs=75 + moved_m)]
    finally:
        flowgraph.stop()
        flowgraph.wait()


def test_a_recording_is_whole_at_each_stop_and_goes_on_in_a_new_segment(tmp_path):
    path, rows = tmp_path / "x.sigmf-meta", noise(np.random.default_rng(0), (2, 5000))
    flowgraph, source = gr.top_block(), blocks.vector_source_c([])
    sink = radio.SinkBlock(f"file:{path}", 1e6)
    flowgraph.connect(source, sink)
    for count, row in enumerate(rows, 1):
        source.set_data(row)
        flowgraph.run()
        judged = sigmf.fromfile(str(path))  # It checks the hash.
        assert [c["core:sample_start"] for c in judged.get_captures()] == [0, 5000][:count]
        assert recording.Recording(path).read() == pytest.approx(rows[:count].ravel())
    assert sink.error is None


@pytest.mark.parametrize("kind", ["antennas", "cable", "recording"])
def test_a_radios_channels_stay_in_step(kind, tmp_path):
    row = noise(np.random.default_rng(0), 30_000).astype(np.complex64)
    trial, two = rig.Trial(None, None, [row, row]), radio.Config(channels=(0, 1))
    if kind == "recording":
        trial.block = radio.SinkBlock(f"file:{tmp_path}/x", 1e6, two)
    elif kind == "cable":
        trial.block, trial.outputs = radio.SinkBlock("loopback", 1e6, two), [np.complex64] * 2
        trial.far_end = radio.SourceBlock("loopback", 1e6, two, channel.Config(200), False)
    else:
        path, trial.outputs = channel.Config(200, matrix=[[1, 1]]), [np.complex64]
        trial.block = radio.TransceiverBlock("loopback", 1e6, path, antennas=(2, 1))
    heard = rig.run(trial, restarted=True).streams or recording.Recording(tmp_path / "x").read()
    for stream in heard:
        assert abs(np.corrcoef(stream[-9000:], row[-9000:])[0, 1]) > 0.999
