# SPDX-License-Identifier: GPL-3.0-or-later
import resource
import signal
import subprocess

import numpy as np
import pytest
from matplotlib import image

from support import RADCOM, assert_refused, radcom, radcom_json

CONTENT = np.random.default_rng(0).bytes(20_000)
LINK = ["link", "ofdm", "--input", "in put ü", "--output", "out"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in put ü").write_bytes(CONTENT)
    return tmp_path


def test_demo_gets_its_picture_through_where_the_conventional_receiver_fails(folder):
    report = radcom_json("demo")
    assert report["delivered"]
    assert (
        report["symbol_error_rate"]
        < 1e-3
        < 0.1
        < report["baselines"]["conventional"]["symbol_error_rate"]
    )
    for name in ("received.png", "figure.png"):
        assert image.imread(folder / "radcom-demo" / name).std() > 0.1


def test_demo_sends_a_file_of_the_users(folder):
    result = radcom("demo", "--input", "in put ü")
    assert result.returncode == 0
    assert "conventional" in result.stdout
    assert (folder / "radcom-demo" / "received").read_bytes() == CONTENT


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--radio loopback --snr-db 30 --seed 7 --radar none",
        "--width 8us --chirp 1.2MHz --pri 150us,210us --inr-db 60 --decoder subtime",
        "--radar etsi-4 --subcarriers 256 --modulation QPSK --sample-rate 4M --no-compare",
        "--tell-radar --radar-db 0 --no-compare",
        "--taps 1,0,0.3i --frequency-offset -20kHz --clock-offset-ppm 20 --dc 0.5 --figure f.pdf",
    ],
)
def test_link_delivers(options, folder):
    report = radcom_json(*LINK, *options.split())
    assert report["delivered"] is True
    assert report["packet_error_rate"] < 0.1
    assert (folder / "out").read_bytes() == CONTENT


def test_a_link_that_falls_short_exits_1_and_keeps_what_arrived(folder):
    result = radcom(*LINK, "--fec", "none", "--snr-db", "17", "--rounds", "1")
    assert result.returncode == 1
    assert "packets are missing: bytes" in result.stderr
    assert not (folder / "out").exists()
    kept, sent = (
        np.frombuffer(b, np.uint8) for b in ((folder / "out.partial").read_bytes(), CONTENT)
    )
    assert ((kept == sent) | (kept == 0)).all()
    assert 0.1 < np.mean(kept == sent) < 0.9


def test_a_full_disk_gives_one_line(folder):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000_000, 10_000_000))

    with (folder / "big").open("wb") as file:
        file.truncate(20_000_000)
    result = radcom(*LINK, "--input", "big", preexec_fn=limit)
    assert (result.returncode, result.stderr) == (1, "radcom: out.partial: File too large\n")


def test_ctrl_c_says_what_is_missing(folder):
    with (folder / "big").open("wb") as file:
        file.truncate(200_000_000)
    with subprocess.Popen(
        [*RADCOM, *LINK, "--input", "big"], stderr=subprocess.PIPE, text=True
    ) as run:
        while not (folder / "out.partial").exists():
            with pytest.raises(subprocess.TimeoutExpired):
                run.wait(0.05)
        run.send_signal(signal.SIGINT)
        assert "packets are missing" in run.communicate(timeout=60)[1]
    assert run.returncode == 130


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--input absent", "absent"),
        ("--input .", "regular file"),
        ("--output no/folder", "no folder"),
        ("--snr-db loud", "--snr-db"),
        ("--radar fcc0", "fcc-0"),
        ("--radar none --pri 1ms", "--pri"),
        ("--radar-db 3 --inr-db 3", "only one"),
        ("--pri 1us", "pri_s"),
        ("--subcarriers 4096", "32 to 2048"),
        ("--rounds 0", "rounds"),
        ("--radio hackrf", "loopback"),
        ("--figure f.doc", ".png"),
        ("--output f.png --figure f.png", "overwrite"),
        ("--snr 3", "--snr"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(options, words, folder):
    assert_refused(radcom(*LINK, *options.split()), words)
    assert [path.name for path in folder.iterdir()] == ["in put ü"]


def test_a_missing_or_unknown_scheme_is_refused():
    assert_refused(radcom("link"), "ofdm")
    assert_refused(radcom("link", "odfm"), "odfm")
