# SPDX-License-Identifier: GPL-3.0-or-later
"""Several streams through the loopback, recordings and radios."""

import numpy as np
import pytest
from gnuradio import gr
from gnuradio.radcom import channel, link, majorcom, radio, recording

from support import noise, power, radcom_json

CONTENT = np.random.default_rng(0).bytes(600)
TRANSMIT = ["transmit", "majorcom", "--input", "in", "--radio", "file:x"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_bytes(CONTENT)
    return tmp_path


def test_the_mimo_loopback_mixes_and_gives_each_output_its_own_noise():
    sent, matrix = noise(np.random.default_rng(0), (2, 20_001)), np.array([[3, 0], [1, 1j], [0, 1]])
    heard = channel.mimo_loopback(sent, channel.Config(20, matrix=matrix), 1e6, 3)
    rest = heard - matrix @ sent / 2
    assert rest @ rest.conj().T / 20_001 == pytest.approx(0.01 * np.eye(3), abs=5e-4)
    assert power(channel.mimo_matrix(channel.Config(seed=3), 5, 2)) == pytest.approx(1 / 5)
    with pytest.raises(ValueError, match=r"matrix must have the shape \(2, 2\)"):
        channel.mimo_loopback(sent, channel.Config(matrix=matrix), 1e6, 2)


def test_a_recording_may_be_mixed_to_any_number_of_antennas(folder):
    radcom_json(*TRANSMIT)
    sent, rng = recording.Recording("x").read(), np.random.default_rng(1)
    assert len(sent) == 4
    for mix in (np.ones((1, 4)), noise(rng, (6, 4))):
        recording.write("y", mix @ sent + 0.03 * noise(rng, (len(mix), sent.shape[1])), 2e6)
        report = radcom_json("receive", "majorcom", "--output", "out", "--radio", "file:y")
        assert report["packet_error_rate"] == 0
        assert (folder / "out").read_bytes() == CONTENT


def test_a_link_records_its_receive_antennas_and_finds_its_targets():
    files = "--input", "in", "--output", "out", "--radio", "file:x"
    report = radcom_json("link", "majorcom", *files, "--receive-antennas", "3", "--rounds", "1")
    assert recording.Recording("x").channels == 3
    assert [found["maps"] for found in report["radar"]["found"]] == [4, 4, 4]


def test_three_channels_for_four_antennas_are_refused():
    with pytest.raises(ValueError, match="set antennas to 3"):
        link.transfer("majorcom", CONTENT, "out", radio_config=radio.Config(channels=(0, 1, 2)))


@pytest.mark.parametrize(
    ("kind", "channels", "notice"),
    [("pluto", (0,), "carrier selection alone: 4 bits"), ("usrp", (0, 1), "2 antennas: 7 bits")],
)
def test_a_radio_with_fewer_channels_falls_back_and_says_so(kind, channels, notice, standin):
    bench = standin(kind)
    options = {"radio": bench.radio, "radio_config": bench.config(channels=channels), "rounds": 3}
    with pytest.warns(UserWarning, match=f"falls back to {notice}"):
        assert link.transfer("majorcom", CONTENT, "out", **options).delivered


def test_a_transceiver_needs_a_pair_of_antenna_counts():
    with pytest.raises(ValueError, match="antennas must be a pair"):
        radio.TransceiverBlock("loopback", 1e6, antennas=4)


def test_a_flowgraph_for_four_antennas_runs_on_one_channel(standin, folder):
    bench, flowgraph = standin("soapy"), gr.top_block()
    with pytest.warns(UserWarning, match="carrier selection alone"):
        transmitter = majorcom.TransmitterBlock(channels=1)
    both = radio.TransceiverBlock(bench.radio, 2e6, None, True, bench.config(), 1.25, (4, 4))
    receiver, sink = majorcom.ReceiverBlock(), link.FileSinkBlock("out", quiet=True)
    flowgraph.connect(link.FileSourceBlock(CONTENT, 256, 2), transmitter)
    for port in range(4):
        flowgraph.connect((transmitter, port), (both, port), (receiver, port))
    flowgraph.msg_connect(receiver, "packets", sink, "packets")
    flowgraph.run()
    assert (folder / "out").read_bytes() == CONTENT
