# SPDX-License-Identifier: GPL-3.0-or-later
"""``transmit``, ``receive`` and ``radar``, through recordings."""

import json
import resource
import signal

import numpy as np
import pytest
import sigmf
from gnuradio.radcom import ofdm, radar, recording
from gnuradio.radcom._registry import SCHEMES
from gnuradio.radcom.link.sender import FilePackets
from scipy.signal import resample_poly

from support import assert_refused, radcom, radcom_json

CONTENT = np.random.default_rng(0).bytes(9000)
RECEIVE = ["receive", "ofdm", "--output", "out", "--radio"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_bytes(CONTENT)
    return tmp_path


def frames(rounds):
    """One row a frame, of 19 in a round."""
    packets = FilePackets(CONTENT, 504)
    return ofdm.transmit(map(packets.packet, range(19 * rounds))).reshape(19 * rounds, -1)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_file_crosses_a_recording_that_has_only_the_least_metadata(scheme, folder):
    radcom_json("transmit", scheme, "--input", "in", "--radio", "file:x.sigmf-meta")
    sigmf.fromfile("x.sigmf-meta").validate()
    fields = json.loads((folder / "x.sigmf-meta").read_text())["global"]
    least = {key: fields[key] for key in ("core:datatype", "core:sample_rate", "core:num_channels")}
    (folder / "x.sigmf-meta").write_text(json.dumps({"global": least}))
    report = radcom_json("receive", scheme, "--output", "out", "--radio", "file:x.sigmf-meta")
    assert (report["delivered"], report["packet_error_rate"]) == (True, 0)
    assert (folder / "out").read_bytes() == CONTENT


def test_missed_and_damaged_packets_both_count(folder):
    rows = frames(2)
    rows[[3, 4, 30]] = 0
    rows[[0, 7, 37], 900:1000] *= -1
    recording.write("x", rows.ravel(), 2e6)
    report = radcom_json(*RECEIVE, "file:x", "--radar", "none")
    assert (report["delivered"], report["frames_found"]) == (True, 35)
    assert report["packet_error_rate"] == pytest.approx(6 / 38)


def test_two_rounds_give_the_file_though_both_lose_the_same_places(folder):
    radcom_json("transmit", "ofdm", "--input", "in", "--radio", "file:x", "--rounds", 2)
    rows = recording.Recording("x").read().reshape(14, -1).copy()  # A round has 7 packets.
    rows[[1, 2, 4, 8, 9, 11]] = 0
    recording.write("y", rows.ravel(), 2e6)
    report = radcom_json(*RECEIVE, "file:y")
    assert report["packet_error_rate"] == pytest.approx(6 / 14)
    assert (folder / "out").read_bytes() == CONTENT


def test_half_a_round_is_kept_as_partial(folder):
    recording.write("x", frames(1)[9:].ravel(), 2e6)
    result = radcom(*RECEIVE, "file:x", "--json")
    assert (result.returncode, json.loads(result.stdout)["packet_error_rate"]) == (1, 1 - 10 / 19)
    assert "bytes 0-4364" in result.stderr
    assert (folder / "out.partial").read_bytes() == bytes(4365) + CONTENT[4365:]


def test_raw_integers_at_another_rate_with_a_cut_off_sample(folder):
    samples = resample_poly(frames(1).ravel(), 12, 5, window=("kaiser", 4.0)).astype(np.complex64)
    (folder / "x.bin").write_bytes(np.rint(samples.view("f4") * 4000).astype("<i2").tobytes()[:-1])
    assert_refused(radcom(*RECEIVE, "file:x.bin"), "--format")
    result = radcom(*RECEIVE, "file:x.bin", "--format", "ci16", "--device-rate", "4.8M")
    assert (result.returncode, result.stderr.count("\n")) == (0, 1)
    assert result.stderr.startswith("radcom: warning:")
    assert (folder / "out").read_bytes() == CONTENT


def test_an_added_radar_is_annotated_and_survived(folder):
    shape = ["--width", "8us", "--chirp", "1MHz"]
    radcom_json("transmit", "ofdm", "--input", "in", "--radio", "file:x", "--add-radar", *shape)
    opened = recording.Recording("x")
    middles = [a["core:sample_start"] + 8 for a in opened.annotations[:100]]
    assert np.abs(opened.read()[middles]).mean() == pytest.approx(10 ** (30 / 20), rel=0.05)
    assert radcom_json(*RECEIVE, "file:x", *shape)["delivered"]
    assert radcom_json(*RECEIVE, "file:x")["delivered"]


def test_radar_records_one_burst_of_a_preset():
    radcom_json("radar", "fcc-0", "--radio", "file:x.sigmf-meta", "--sample-rate", "5M")
    opened = recording.Recording("x.sigmf-meta")
    # The FCC's type 0: 18 pulses of 1 µs, 1428 µs apart.
    marks = [(a["core:sample_start"], a["core:sample_count"]) for a in opened.annotations]
    assert (marks, opened.length) == ([(7140 * n, 5) for n in range(18)], 18 * 7140)
    assert np.abs(opened.read()[7142::7140]) == pytest.approx(1, abs=0.15)
    assert set(radcom_json("radar", "--list")["presets"]) == set(radar.PRESETS)


def test_a_full_disk_gives_one_line_and_leaves_nothing(folder):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000_000, 10_000_000))

    result = radcom("radar", "paper-lte", "--radio", "file:x", "--duration", "2", preexec_fn=limit)
    assert (result.returncode, result.stderr) == (1, "radcom: x.sigmf-data: File too large\n")
    assert [path.name for path in folder.iterdir()] == ["in"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("transmit ofdm --input in --radio loopback", "radcom link"),
        ("transmit ofdm --input in --radio usrp:type=b200", "--frequency"),
        ("transmit ofdm --input in --radio file:x --forever", "real radio"),
        ("transmit ofdm --input in --radio file:x --pri 1ms", "--add-radar"),
        ("transmit ofdm --input x.sigmf-data --radio file:x", "overwrite"),
        ("receive ofdm --output out --radio file:absent", "absent"),
        ("radar --radio file:x", "preset"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(command, words, folder):
    assert_refused(radcom(*command.split()), words)
    assert [path.name for path in folder.iterdir()] == ["in"]


def test_ofdm_sends_at_least_1_2_bits_a_sample_unless_told_otherwise(tmp_path):
    (tmp_path / "large").write_bytes(bytes(100_000))
    radcom_json("transmit", "ofdm", "--input", tmp_path / "large", "--radio", "file:x.sigmf-meta")
    samples = np.fromfile("x.sigmf-data", np.complex64)
    assert 800_000 / len(samples) > 1.2
    assert {frame.version for frame in ofdm.receive(samples)} == {2}


@pytest.mark.parametrize(
    ("sending", "receiving"),
    [
        ("--fec 5/6 --modulation 256qam --packet-bytes 4096", ""),
        ("--fec 1/3 --modulation bpsk", "--fec none"),
        ("", "--fec turbo"),
        ("--fec none", ""),
    ],
)
def test_ofdms_receiver_needs_neither_rate_nor_modulation_nor_version(sending, receiving, tmp_path):
    (tmp_path / "sent").write_bytes(bytes(range(256)) * 40)
    air = ["--radio", f"file:{tmp_path}/x.sigmf-meta"]
    radcom_json("transmit", "ofdm", "--input", tmp_path / "sent", *air, *sending.split())
    report = radcom_json("receive", "ofdm", "--output", tmp_path / "got", *air, *receiving.split())
    assert (report["delivered"], report["packet_error_rate"]) == (True, 0)
