# SPDX-License-Identifier: GPL-3.0-or-later
"""These run on each stand-in, or on hardware with ``./run test --radio R --frequency F``."""

import json

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.radcom import link, ofdm, radio

from support import radcom_json

CONTENT = np.random.default_rng(0).bytes(20_000)
RATE = 2e6


def tone(cycles, count):
    return 0.3 * np.exp(2j * np.pi * cycles * np.arange(count) / count)


def strongest(samples):
    """In cycles a sample, with DC left out."""
    return np.fft.fftfreq(len(samples))[np.argmax(np.abs(np.fft.fft(samples - samples.mean())))]


def test_a_flowgraph_carries_a_file_to_its_last_packet_and_ends_by_itself(bench, tmp_path):
    flowgraph, receiver = gr.top_block(), ofdm.ReceiverBlock()
    sink = link.FileSinkBlock(tmp_path / "out")
    both = radio.TransceiverBlock(bench.radio, RATE, config=bench.config())
    flowgraph.connect(
        link.FileSourceBlock(CONTENT, rounds=1), ofdm.TransmitterBlock(), both, receiver
    )
    flowgraph.msg_connect(receiver, "packets", sink, "packets")
    flowgraph.run()
    assert both.error is None
    assert (tmp_path / "out").read_bytes() == CONTENT
    assert not any([both.status.overflows, both.status.late_bursts, both.status.clipped_samples])


def test_link_adds_its_radar_to_what_it_sends(bench, tmp_path):
    (tmp_path / "in").write_bytes(CONTENT)
    report = radcom_json(
        *["link", "ofdm", "--input", tmp_path / "in", "--output", tmp_path / "out"],
        *[*bench.options(), "--add-radar", "--radar-db", "15"],
    )
    assert (tmp_path / "out").read_bytes() == CONTENT
    assert report["baselines"]["conventional"]["packet_error_rate"] > 0.9
    assert report["device_rate"] == pytest.approx(RATE, rel=1e-5)


def test_selftest_passes_and_leaves_a_report_that_names_no_unit(bench, tmp_path):
    shown = radcom_json("selftest", *bench.options(), "--schemes", "ofdm", cwd=tmp_path)
    assert (shown["path"]["result"], shown["schemes"]["ofdm"]["result"]) == ("pass", "pass")
    text = (tmp_path / "radcom-selftest.json").read_text()
    report = json.loads(text)
    assert (report["format"], report["version"], report["passed"]) == ("radcom-selftest", 1, True)
    assert (report["versions"]["gnuradio"], report["device"]["kind"]) == (gr.version(), bench.kind)
    listed = "format version versions device asked settings path schemes passed error warnings"
    assert set(report) == set(listed.split())
    assert report["device"]["model"]
    for side in ("tx", "rx"):
        assert report["settings"][side]["frequency_hz"] == pytest.approx(bench.frequency_hz)
    assert report["settings"]["tx"]["gain_db"] == pytest.approx(bench.tx_gain_db, abs=1)
    assert report["schemes"]["ofdm"]["clipped_samples"] == 0
    # The stand-ins' serial numbers, their address, and the folder in their arguments.
    for secret in ("31C92A7", "104473ce69910013", "127.0.0.1", str(tmp_path.parent)):
        assert secret not in text


def test_a_file_crosses_as_arrays(bench):
    packets = [CONTENT[start : start + 500] for start in range(0, len(CONTENT), 500)]
    with radio.Device(bench.radio, RATE, bench.config()) as device:
        heard = device.capture(800_000, play=ofdm.transmit(packets) / 5)
    assert b"".join(frame.payload for frame in ofdm.receive(heard)) == CONTENT


def test_a_cycle_plays_until_the_next_or_until_silence(bench):
    with radio.Device(bench.radio, RATE, bench.config(lead_time_s=0.1)) as device:
        for cycles, count in [(3, 50), (-7, 33)]:
            device.play(tone(cycles, count), cyclic=True)
            heard = device.capture(500_000)[-50_000:]
            assert strongest(heard) == pytest.approx(cycles / count, abs=1e-4)
        device.silence()
        assert np.var(device.capture(100_000)[-50_000:]) < np.var(heard) / 100


def test_a_source_gives_samples_until_the_flowgraph_has_enough(bench):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    source = radio.SourceBlock(bench.radio, RATE, bench.config())
    flowgraph.connect(source, blocks.head(gr.sizeof_gr_complex, 30_000), sink)
    flowgraph.run()
    assert source.error is None
    assert len(sink.data()) == 30_000
    assert 0 < np.std(sink.data()) < 1
