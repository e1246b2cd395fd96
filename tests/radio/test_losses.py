# SPDX-License-Identifier: GPL-3.0-or-later
"""All that is sent must leave, and what does not must be told of."""

import json
import queue
import subprocess
import sys

import numpy as np
import pmt
import pytest
from gnuradio import gr
from gnuradio.radcom import ofdm, radio
from gnuradio.radcom._streams import MessageSink, pdu_bytes

from devices.benches import KINDS
from radio_bench import burst, through, timed_bursts
from support import pdu


@pytest.mark.parametrize(("kind", "rate"), [("usrp", 1.92e6), ("soapy", 1.92e6), ("pluto", 250e3)])
def test_a_resampled_burst_keeps_its_end(kind, rate, standin):
    sent = np.linspace(0.3, 0.5, 200)
    (heard,), _ = through(standin(kind), [sent], rate)
    loud = np.abs(heard)[np.abs(heard) > 0.15]
    assert len(loud) == pytest.approx(200, abs=1)
    assert loud[[10, -11]] == pytest.approx(sent[[10, -11]], abs=0.015)


def test_resampled_bursts_keep_their_ends_and_their_times(standin):
    tags = timed_bursts([0.6, 0.61], 200)
    (heard,), _ = through(standin("usrp"), [np.full(400, 0.4)], 1.92e6, tags)
    loud = np.flatnonzero(np.abs(heard) > 0.2)
    assert (len(loud), loud[-1] - loud[0]) == pytest.approx((400, 19_200 + 199), abs=2)


@pytest.mark.parametrize("kind", ["usrp", "soapy"])
def test_a_packet_that_is_lost_on_its_way_to_the_device_is_counted(kind, standin):
    _, both = through(standin(kind, lose_at=20_000), [burst(50_000)])
    assert both.status.sequence_errors == 1


def test_a_burst_in_the_far_future_is_dropped_and_holds_up_no_other(standin):
    (heard,), both = through(standin("usrp"), [burst(1000)], tags=timed_bursts([1e6, 0.6], 500))
    assert (np.count_nonzero(np.abs(heard) > 0.1), both.status.dropped_bursts) == (500, 1)


@pytest.mark.parametrize(
    ("fault", "words"), [("lose_at", "lost samples on their way"), ("underflow_at", "ran out")]
)
def test_an_array_that_did_not_leave_whole_is_an_error(fault, words, standin):
    bench = standin("soapy", **{fault: 5000})
    with (
        radio.Device(bench.radio, 2e6, bench.config()) as device,
        pytest.raises(radio.RadioError, match=words),
    ):
        device.play(burst(50_000))


def test_an_array_that_is_late_is_an_error(standin):
    bench = standin("soapy")
    with (
        radio.Device(bench.radio, 2e6, bench.config(lead_time_s=0)) as device,
        pytest.raises(radio.RadioError, match="too late"),
    ):
        device.play(burst(1000))


def test_a_capture_picks_its_start_once_its_streams_are_set_up(standin):
    bench, sent = standin("soapy", setup_s=0.25), burst(1000)
    with radio.Device(bench.radio, 2e6, bench.config(lead_time_s=0.2)) as device:
        heard = device.capture(2000, play=sent)
    assert np.abs(heard[37:1037] - sent).max() < 0.006


@pytest.mark.parametrize("kind", KINDS)
def test_a_radio_goes_on_after_unlock_and_after_a_new_start(kind, standin):
    bench, flowgraph, arrived = standin(kind), gr.top_block(), queue.Queue()
    transmitter, receiver = ofdm.TransmitterBlock(), ofdm.ReceiverBlock()
    both = radio.TransceiverBlock(bench.radio, 2e6, config=bench.config())
    flowgraph.connect(transmitter, both, receiver)
    flowgraph.msg_connect(receiver, "packets", MessageSink("end", "in", arrived.put), "in")
    try:
        for steps in (["start"], ["lock", "unlock"], ["stop", "wait", "start"]):
            for step in steps:
                getattr(flowgraph, step)()
            transmitter._post(pmt.intern("packets"), pdu(steps[0].encode()))
            assert pdu_bytes(arrived.get(timeout=30)) == steps[0].encode()
    finally:
        flowgraph.stop()
        flowgraph.wait()
    assert both.error is None
    assert [gain > 0 for gain in bench.tx_gains()] == [False, True] * 3 + [False]


def impatient_radcom(*arguments, **options):
    """The command, with less patience for a driver."""
    script = (
        "from gnuradio.radcom import _running, radio; from gnuradio.radcom.cli import app\n"
        "radio.supervisor.STALL_S = radio.arrays_soapy.STALL_S = 1.0\n"
        "_running._GRACE_S = app._EXIT_S = 0.2\n"
        "app.main()"
    )
    command = [sys.executable, "-c", script, *map(str, arguments), "--json"]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, **options)


def test_a_driver_that_hangs_as_it_stops_does_not_hang_the_command(standin, tmp_path):
    bench = standin("soapy", hang=1)
    (tmp_path / "in").write_bytes(bytes(100))
    files = ["--input", "in", "--output", "out"]
    result = impatient_radcom("link", "ofdm", *files, *bench.options(), cwd=tmp_path)
    assert (result.returncode, json.loads(result.stdout)["delivered"]) == (0, True), result.stderr
    assert "hangs as it stops" in result.stderr
    assert bench.tx_gains()[-1] == 0


def test_a_selftest_that_breaks_off_still_leaves_its_report(standin, tmp_path):
    bench = standin("soapy", hang=1)
    result = impatient_radcom("selftest", *bench.options(), "--report", tmp_path / "r.json")
    report = json.loads((tmp_path / "r.json").read_text())
    assert (result.returncode, report["passed"]) == (1, False)
    assert report["error"].startswith("the driver of the radio hangs")
    assert bench.tx_gains()[-1] == 0
