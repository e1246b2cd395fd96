# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.radcom import channel, link, ofdm
from gnuradio.radcom._registry import SCHEMES
from gnuradio.radcom.link.sender import FilePackets

from support import pdu, tags_named

CONTENT = np.random.default_rng(0).bytes(30_000)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("content", [b"", b"x", bytes(3000), CONTENT], ids=len)
def test_every_scheme_delivers_with_its_defaults(scheme, content, tmp_path):
    report = link.transfer(scheme, content, tmp_path / "out")
    assert (report.delivered, report.problem, report.partial) == (True, "", None)
    assert (tmp_path / "out").read_bytes() == content


def test_later_rounds_fill_the_gaps_and_the_report_follows_the_seed(tmp_path):
    path = channel.Config(snr_db=17.5, seed=5)
    report, again = (link.transfer("ofdm", CONTENT, tmp_path / "out", None, path) for _ in "12")
    assert report == again
    assert report.delivered
    assert report.rounds > 1
    # A packet has 1008 symbols, and noise hits each on its own.
    expected = 1 - (1 - report.errors.symbol_error_rate) ** 1008
    assert report.packet_error_rate == pytest.approx(expected, abs=0.06)


def test_missed_packets_count_as_errors(tmp_path):
    path = channel.Config(snr_db=-20)
    report = link.transfer("ofdm", CONTENT, tmp_path / "out", None, path, rounds=1)
    assert report.errors == link.ErrorRates(0, 1.0, None, None)
    assert not report.delivered
    assert not list(tmp_path.iterdir())


def test_the_source_block_tags_each_packet_of_each_round():
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(link.FileSourceBlock(bytes(100), 69, rounds=2), sink)
    flowgraph.run(50)
    assert tags_named(sink, "packet_len") == [(69 * n, 69) for n in range(6)]
    assert len(sink.data()) == 6 * 69


def test_a_flowgraph_of_the_blocks_ends_by_itself_with_the_file_whole(tmp_path):
    flowgraph, receiver = gr.top_block(), ofdm.ReceiverBlock()
    source, sink = link.FileSourceBlock(CONTENT), link.FileSinkBlock(tmp_path / "out")
    flowgraph.connect(source, ofdm.TransmitterBlock(), receiver)
    flowgraph.msg_connect(receiver, "packets", sink, "packets")
    flowgraph.run()
    assert sink.delivered
    assert (tmp_path / "out").read_bytes() == CONTENT


def test_the_sink_tells_of_each_tenth_of_the_file(tmp_path):
    sink, heard = link.FileSinkBlock(tmp_path / "out", quiet=True), []
    sink.message_port_pub = lambda _port, text: heard.append(str(text).partition(";")[0])
    packets = FilePackets(bytes(20 * 50 - 32), 69)
    for number in range(20):
        sink._add(pdu(packets.packet(number)))
    assert heard == [f"{percent}% has arrived" for percent in range(10, 100, 10)] + ["delivered"]
