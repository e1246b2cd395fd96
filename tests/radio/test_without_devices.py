# SPDX-License-Identifier: GPL-3.0-or-later
"""The loopback and recordings, as radios."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.radcom import channel, radar, radio, recording

from support import db, noise, power, run_chain

ROWS = noise(np.random.default_rng(0), (2, 40_001)).astype(np.complex64)
CLEAN = channel.Config(snr_db=200)


def play(path, rate, **settings):
    source = radio.SourceBlock(f"file:{path}", rate, radio.Config(**settings), real_time=False)
    return np.array(run_chain(source).data())


def test_a_loopback_sink_reaches_the_loopback_source_through_the_channel():
    flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
    path = channel.Config(200, gain_db=20)
    source = radio.SourceBlock("loopback", 1e6, channel=path, real_time=False)
    flowgraph.connect(blocks.vector_source_c(ROWS[0]), radio.SinkBlock("loopback", 1e6))
    flowgraph.connect(source, sink)
    flowgraph.run()
    assert np.array(sink.data()) == pytest.approx(10 * ROWS[0], abs=1e-3)


def test_a_loopback_source_alone_hears_the_channels_noise():
    source = radio.SourceBlock("loopback", 1e6, channel=channel.Config(10), real_time=False)
    assert db(power(run_chain(source, count=50_000).data())) == pytest.approx(-10, abs=0.1)


def test_several_channels_are_recorded_and_any_of_them_played(tmp_path):
    flowgraph = gr.top_block()
    sink = radio.SinkBlock(f"file:{tmp_path}/x", 1e6, radio.Config(channels=(0, 1)))
    for index, row in enumerate(ROWS):
        flowgraph.connect(blocks.vector_source_c(row), (sink, index))
    flowgraph.run()
    assert (recording.Recording(tmp_path / "x").read() == ROWS).all()
    assert (play(tmp_path / "x", 1e6, channels=1) == ROWS[1]).all()
    with pytest.raises(ValueError, match="no channel 2"):
        play(tmp_path / "x", 1e6, channels=2)


def test_a_transceiver_records_what_it_hears_with_the_pulses_marked(tmp_path):
    path = channel.Config(20, radar.PulseTrain(radar.Pulse(width_s=10e-6), 9e-3, start_s=1e-3), 50)
    both = radio.TransceiverBlock(f"file:{tmp_path}/x", 1e6, path, real_time=False)
    heard = run_chain(blocks.vector_source_c(ROWS[0]), both).data()
    opened = recording.Recording(tmp_path / "x")
    assert opened.read().tolist() == heard
    marks = [(a["core:sample_start"], a["core:sample_count"]) for a in opened.annotations]
    assert marks == [(start, 10) for start in range(1000, 40_001, 9000)]


@pytest.mark.parametrize("rate", [0.3e6, 0.9999e6, 1.92e6, 19.2e6])
def test_a_recording_at_another_rate_is_resampled(rate, tmp_path):
    hz, count = 0.41 * min(rate, 1e6), round(0.01 * rate)
    time = np.arange(count) / rate
    # The second tone is outside the band where there is room for that, and must not fold in.
    tones = np.exp(2j * np.pi * hz * time) + (rate > 1.5e6) * np.exp(2j * np.pi * 0.6e6 * time)
    recording.write(tmp_path / "x", tones, rate)
    heard = play(tmp_path / "x", 1e6)
    # Were the filter not flushed, at least 18 samples would be missing.
    assert np.sum(np.abs(heard) ** 2) == pytest.approx(10_000, abs=9)
    still = (heard * np.exp(-2j * np.pi * hz * np.arange(len(heard)) / 1e6))[200:9800]
    assert np.abs(still - still.mean()).max() < 3e-3


def test_a_recording_with_no_rate_says_which_it_is_taken_to_have(tmp_path):
    ROWS[0].tofile(tmp_path / "x.cf32")
    with pytest.warns(recording.RecordingWarning, match="1 MS/s.*--device-rate"):
        assert len(play(tmp_path / "x.cf32", 1e6)) == 40_001
    assert len(play(tmp_path / "x.cf32", 1e6, device_rate=2e6)) == pytest.approx(20_000, abs=80)


def test_arrays_to_and_from_a_recording(tmp_path):
    name = f"file:{tmp_path}/x"
    with radio.Device(name, 3e6) as device:
        for row in ROWS:
            device.play(row)
    with radio.Device(name, 1e6) as device:
        assert device.sample_rate == 3e6
        assert (np.array([device.capture(40_001) for _ in ROWS]) == ROWS).all()
        with pytest.raises(ValueError, match="count"):
            device.capture(1)
    with pytest.raises(ValueError, match="closed"):
        device.capture(1)


def test_a_cycle_on_the_loopback_goes_on_from_capture_to_capture():
    with radio.Device("loopback", 1e6, channel=CLEAN) as device:
        device.play([1, 2, 3], cyclic=True)
        assert [*device.capture(4), *device.capture(3)] == pytest.approx([1, 2, 3, 1, 2, 3, 1])


@pytest.mark.parametrize(("snr_db", "offset_hz"), [(30, 41_234.5), (0, -800), (10, 0)])
def test_calibration_finds_a_simulated_path(snr_db, offset_hz):
    taps = np.sinc(np.arange(60) - 30.3) * np.hanning(60)
    path = channel.Config(
        snr_db, None, 0, taps, offset_hz, signal_power=0.15**2, gain_db=-7, dc=0.1
    )
    found = radio.calibrate(radio.Device("loopback", 1e6, channel=path))
    # The loopback scales its taps to unit energy.
    lift_db = -db(np.sum(taps**2))
    assert found.delay_s == pytest.approx(30.3e-6, abs=0.03e-6)
    assert found.frequency_offset_hz == pytest.approx(offset_hz, abs=1)
    assert (found.gain_db, found.snr_db) == pytest.approx((lift_db - 7, lift_db + snr_db), abs=0.15)


def test_calibration_does_not_find_a_path_in_noise():
    for seed in range(3):
        with pytest.raises(radio.RadioError, match="does not hear"):
            radio.calibrate(radio.Device("loopback", 1e6, channel=channel.Config(-50, seed=seed)))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ursp:type=b200", "Did you mean 'usrp'"),
        ("usrp:", "must say which"),
        ("soapy", "must say which"),
        ("pluto:ip:", "must say which"),
        ("file:", "must say which"),
        ("loopback:2", "nothing after"),
        ("pluto:ip:127.0.0.1", "needs a frequency"),
    ],
)
def test_a_radio_that_is_not_fully_named_is_never_opened(name, words):
    for make in (radio.SinkBlock, radio.SourceBlock, radio.TransceiverBlock, radio.Device):
        with pytest.raises(ValueError, match=words):
            make(name, 1e6)


def test_only_the_frequency_and_the_gains_change_while_it_runs():
    with pytest.raises(ValueError, match="channels cannot change"):
        radio.TransceiverBlock("loopback", 1e6).set_config(radio.Config(channels=(0, 1)))
