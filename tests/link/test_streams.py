# SPDX-License-Identifier: GPL-3.0-or-later
"""Datagrams and pipes, through real sockets on 127.0.0.1."""

import json
import os
import pty
import re
import select
import signal
import socket
import subprocess
from contextlib import suppress

import numpy as np
import pmt
import pytest
from gnuradio import gr
from gnuradio.radcom import _running, lte, ofdm, radio, recording
from gnuradio.radcom._registry import SCHEMES
from gnuradio.radcom._streams import ArraySink
from gnuradio.radcom.link import packets, stream_packets
from gnuradio.radcom.link.blocks import FileSinkBlock
from gnuradio.radcom.link.endpoints import Endpoint, UdpInlet, UdpOutlet
from gnuradio.radcom.link.gauge import Gauge
from gnuradio.radcom.link.stream_blocks import Packer, StreamSink, StreamSource, UnbrokenSource
from gnuradio.radcom.link.stream_ends import StreamReception, StreamTransmission
from hypothesis import given
from hypothesis import strategies as st

from reference import file_packets
from reference.file_packets import stream_packet
from support import RADCOM, assert_refused, pdu, radcom

ANY_PORT = Endpoint("127.0.0.1", 0)
TO_STDOUT = [*RADCOM, "receive", "ofdm", "--output", "-", "--radio", "file:x"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def peer():
    """The user's program, at both ends."""
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        yield own


def waiting(peer):
    found = []
    while select.select([peer], [], [], 0)[0]:
        found.append(peer.recv(65536))
    return found


def outlet_to(peer):
    return UdpOutlet(Endpoint(*peer.getsockname()))


def listening(process):
    """The address that ``transmit`` says it listens on."""
    host, port = re.search(r"udp:(.*):(\d+) ", process.stderr.readline()).groups()
    return host, int(port)


def record(payloads):
    recording.write("x", ofdm.transmit(payloads), 2e6)


@given(st.integers(0, 2**40 - 1), st.none() | st.binary(max_size=60))
def test_packets_follow_the_format_and_are_no_files(sequence, data):
    raw = stream_packet(sequence, data)
    assert stream_packets.pack(stream_packets.StreamPacket(sequence, data)) == raw
    assert stream_packets.unpack(raw) == (sequence, data)
    assert stream_packets.unpack(raw[:-1] + bytes([raw[-1] ^ 1])) is None
    assert packets.unpack(raw) is None


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("udp:5000", Endpoint("127.0.0.1", 5000)),
        ("udp::5000", Endpoint("127.0.0.1", 5000)),
        ("udp://localhost:5000", Endpoint("localhost", 5000)),
        ("udp:[::1]:5000", Endpoint("::1", 5000)),
        ("-", Endpoint()),
        ("./-", None),
    ],
)
def test_how_an_endpoint_is_written(text, meaning):
    assert Endpoint.parse("--input", text) == meaning


@pytest.mark.parametrize("text", ["udp:", "udp:localhost", "udp:65536", "udp:a:b:1", "udp:-1"])
def test_a_malformed_endpoint_is_refused(text):
    with pytest.raises(ValueError, match="--input must be udp:PORT or udp:HOST:PORT"):
        Endpoint.parse("--input", text)


def test_a_port_that_cannot_be_used_is_named(peer):
    with pytest.raises(ValueError, match=r"cannot listen on udp:127.0.0.1:\d+: .* in use"):
        UdpInlet(Endpoint(*peer.getsockname()), 100)
    with pytest.raises(ValueError, match="needs a port"):
        UdpOutlet(ANY_PORT)


@pytest.mark.parametrize("scheme", SCHEMES.values(), ids=SCHEMES)
def test_each_datagram_stays_one_datagram(scheme, peer):
    sent = [np.random.default_rng(0).bytes(size) for size in (1316, 0, 1, 1316, 40)]
    ends = (scheme.config(), "file:x", radio.Config())
    sender = StreamTransmission(scheme, ANY_PORT, *ends, packet_bytes=1316 + 11, added=None)
    for datagram in sent:
        peer.sendto(datagram, ("127.0.0.1", sender.inlet.endpoint.port))
    sender.carry(lambda *_: None, lambda: True)
    heard = StreamReception(scheme, outlet_to(peer), *ends, decoder=scheme.decoders[0], radar=None)
    heard.carry(lambda *_: None, lambda: False)
    assert waiting(peer) == sent
    assert (heard.report().delivered, heard.report().packet_error_rate) == (True, 0)


@pytest.mark.parametrize("scheme", [ofdm, lte], ids=["ofdm", "lte"])
def test_a_lone_datagram_is_sent_without_waiting_for_more(scheme, peer):
    inlet, expected = UdpInlet(ANY_PORT, 100), stream_packet(0, b"hello")
    peer.sendto(b"hello", ("127.0.0.1", inlet.endpoint.port))
    if scheme is lte:
        chain = [UnbrokenSource(Packer(inlet), SCHEMES["lte"].unbroken(lte.Config()))]
        count = round(0.04 * lte.Config().sample_rate)
    else:
        chain = [StreamSource(Packer(inlet)), ofdm.TransmitterBlock()]
        count = len(ofdm.transmit([expected]))
    flowgraph, sink = gr.top_block(), ArraySink(limit=count)
    flowgraph.connect(*chain, sink)
    # The input stays open, so this ends only if the samples come by themselves.
    _running.run(flowgraph, [], lambda: len(sink.samples) == count)
    samples = sink.samples
    assert [frame.payload for frame in scheme.receive(samples)] == [expected]


def test_datagrams_that_find_no_room_are_counted(peer):
    inlet = UdpInlet(ANY_PORT, 4000)
    if inlet.dropped is None:
        pytest.skip("this system does not count them")
    for _ in range(3000):
        peer.sendto(bytes(4000), ("127.0.0.1", inlet.endpoint.port))
    taken = len(list(iter(lambda: inlet.take(0), None)))
    assert 0 < inlet.dropped == 3000 - taken


def test_the_commands_count_what_is_too_long_and_ctrl_c_loses_nothing(peer):
    command = [*RADCOM, "transmit", "ofdm", "--input", "udp:0", "--radio", "file:x", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as run:
        try:
            address = listening(run)
            assert address[0] == "127.0.0.1"
            for size in (4085, 4086, 60_000, 7):
                peer.sendto(bytes(size), address)
        finally:
            run.send_signal(signal.SIGINT)
        report, complaints = run.communicate(timeout=60)
    counts = [json.loads(report)[key] for key in ("packets_sent", "datagrams_too_long")]
    assert (run.returncode, counts) == (130, [2, 2])
    assert "not sent: 2 datagrams that had more than 4,085 bytes" in complaints
    target = f"udp:127.0.0.1:{peer.getsockname()[1]}"
    result = radcom("receive", "ofdm", "--output", target, "--radio", "file:x", "--json")
    assert (result.returncode, json.loads(result.stdout)["stream_bytes"]) == (0, 4092)
    assert waiting(peer) == [bytes(4085), bytes(7)]


def test_a_datagram_crosses_a_radio_between_two_processes(standin, peer):
    bench = standin("pluto")
    sending = ["transmit", "lte", "--input", "udp:0", *bench.options(receives=False)]
    hearing = ["receive", "lte", "--output", f"udp:{peer.getsockname()[1]}"]
    with (
        subprocess.Popen([*RADCOM, *sending], stderr=subprocess.PIPE, text=True) as sender,
        subprocess.Popen([*RADCOM, *hearing, *bench.options(transmits=False)]) as receiver,
    ):
        try:
            address = listening(sender)
            # The first may go before the receiver listens.
            for _ in range(30):
                peer.sendto(b"", address)
                if select.select([peer], [], [], 0.5)[0]:
                    break
            assert waiting(peer)[:1] == [b""]
        finally:
            receiver.send_signal(signal.SIGINT)
            sender.send_signal(signal.SIGINT)
    assert (sender.returncode, receiver.returncode) == (130, 0)
    assert bench.tx_gains()[-1] == 0


def test_a_pipe_crosses_whole_and_a_terminal_shows_the_link():
    content = np.random.default_rng(0).bytes(300_000)
    radar = ["--add-radar", "--width", "8us", "--chirp", "1MHz", "--pri", "310us"]
    sending = [*RADCOM, "transmit", "ofdm", "--input", "-", "--radio", "file:x", *radar]
    subprocess.run(sending, input=content, check=True, timeout=60)
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        TO_STDOUT, stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as run:
        os.close(terminal)
        shown = b""
        # The pipe fills up, which holds the receiver until the line has been seen.
        while not re.search(r"bit/s, 0% lost \(0 in all\), SNR \d+ dB, radar", shown.decode("l1")):
            shown += os.read(screen, 4096)
        assert run.stdout.read() == content
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert run.returncode == 0
    assert b"Passed on 300,000 bytes" in shown


@pytest.mark.parametrize(
    ("kept", "words"),
    [([1, 3, 5], "3 of its packets did not arrive"), ([0, 1], "its end did not come")],
)
def test_a_pipe_with_gaps_gives_what_came_and_exits_1(kept, words):
    record([stream_packet(n, b"abcde"[n : n + 1] or None) for n in kept])
    result = subprocess.run(TO_STDOUT, capture_output=True, timeout=60)
    assert (result.returncode, result.stdout) == (1, b"".join(b"abcde"[n : n + 1] for n in kept))
    assert words in result.stderr.decode()


@pytest.mark.parametrize(("from_start", "lost"), [(True, 7), (False, 5)])
def test_missed_and_damaged_packets_both_count_as_lost(from_start, lost, peer):
    sink = StreamSink(outlet_to(peer), from_start)
    good = [stream_packet(n, bytes([n])) for n in (2, 5, 6)]
    for raw in [good[0], b"damaged", *good[1:], stream_packet(10, None), b"a damaged end"]:
        sink._add(pdu(raw))
    assert waiting(peer) == [b"\2", b"\5", b"\6"]
    assert sink._tally.lost == lost
    assert sink._tally.error_rate() == pytest.approx(lost / (lost + 3))


def test_a_file_and_a_stream_are_not_taken_for_each_other(peer, folder):
    for_file, for_stream = FileSinkBlock("out", quiet=True), StreamSink(outlet_to(peer), True)
    for_file._add(pdu(stream_packet(0, bytes(100))))
    for_stream._add(pdu(file_packets.packet(b"text", 0, 64, 2)))
    assert "a stream is being sent" in for_file._problem(str)
    assert "a file is being sent" in for_stream._problem(str)
    assert (waiting(peer), list(folder.iterdir())) == ([], [])


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("transmit ofdm --input - --radio file:x --rounds 2", "need a file"),
        ("receive ofdm --output - --radio file:x --json", "standard output"),
    ],
)
def test_options_that_do_not_suit_a_stream_are_refused(command, words):
    assert_refused(radcom(*command.split()), words)


@pytest.mark.parametrize(
    ("fields", "radars"),
    [
        ({}, []),
        ({"pulse_starts": np.empty(0)}, ["no radar"]),
        ({"inr_db": 41.2}, ["radar 41 dB over the noise"]),
        (
            {"pulse_starts": np.append(np.arange(0, 5e4, 620), np.arange(77, 5e4, 2002))},
            ["radar every 1 ms", "radar every 310 µs"],
        ),
    ],
)
def test_the_gauge_tells_goodput_losses_snr_and_radars(fields, radars, peer):
    sink, clock = StreamSink(outlet_to(peer), True), iter([1_000_000, 3_000_000])
    gauge = Gauge(sink, clock.__next__, 2e6)
    for sequence in (0, 1, 3):
        message = pdu(stream_packet(sequence, bytes(1000)), pmt.to_pmt({"snr_db": 17.3} | fields))
        sink._add(message)
        gauge._note(message)
    parts = gauge.measure().split(", ")
    assert parts[:3] == ["48 kbit/s", "25% lost (1 in all)", "SNR 17 dB"]
    assert sorted(parts[3:]) == radars
    assert gauge.measure() == "0 bit/s, 0% lost (1 in all)"
