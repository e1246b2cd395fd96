# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver that is told nothing of the radar."""

import numpy as np
import pytest
from gnuradio.radcom import channel, ofdm, radar

from ofdm_bench import FRAME, RATE, RECTANGLE, train, trial
from reference.radar_pulses import filtered
from support import noise, receive_pdus

CHIRP = radar.Pulse("lfm", 16 / RATE, 0.7 * RATE)
BARKER = radar.Pulse("barker", 26 / RATE)


def add_pulses(link, shape_of, width, pri=301.37, amplitude=30):
    """From the literal model. `shape_of` gives pulse n as a function of time, in samples."""
    rng, starts = np.random.default_rng(3), np.arange(40, len(link.samples) - 200, pri)
    for n, start in enumerate(starts):
        first = int(start) - 20
        pulse = filtered(shape_of(n), width, start - first, width + 44, steps=32)
        link.samples[first:][: len(pulse)] += amplitude * np.exp(2j * np.pi * rng.random()) * pulse
    return starts


@pytest.mark.parametrize("radar_db", [10, 30])
@pytest.mark.parametrize("pulse", [RECTANGLE, CHIRP, BARKER], ids=lambda pulse: pulse.shape)
def test_after_50_pulses_it_is_within_1_db_of_the_receiver_that_is_told(pulse, radar_db):
    """16.8 dB is where 16-QAM has an SER of 1e-3. These frames hold pulses 50 to 250."""
    told, learning = (trial(85, snr_db, radar_db, train(pulse, 701.3)) for snr_db in (16.8, 17.3))
    rate = learning.symbol_error_rate(learning.receive(None), 17)
    assert rate < told.symbol_error_rate(told.receive(pulse), 17)


def test_with_no_radar_it_costs_under_a_tenth_of_a_db():
    learning, plain = trial(300, 16.9), trial(300, 16.8)
    rate = learning.symbol_error_rate(learning.receive(None))
    assert rate < plain.symbol_error_rate(plain.receive(None, learn=False))


def test_learns_a_pulse_that_droops_rings_and_echoes():
    def shape(t):
        def direct(t):
            ringing = 1 + 0.3 * np.exp(-t / 3) * np.cos(2 * t)
            return (t >= 0) * (t < 14) * ringing * np.exp(-t / 30 + 0.5j * t + 0.02j * t**2)

        return direct(t) + 0.4j * direct(t - 2.6) + 0.02 * direct(t - 11)

    link = trial(30, 25, frequency_offset_hz=9e3, dc=0.5)
    starts = add_pulses(link, lambda _: shape, 25)
    frames = link.receive(None)
    assert link.intact(frames)[-26:] == list(range(4, 30))
    found = np.concatenate([frame.pulse_starts for frame in frames[4:]])
    assert np.abs(found[:, None] - starts).min(axis=1).max() < 1


def test_learns_a_tail_that_lasts_far_below_the_signal():
    link = trial(40, 22)
    add_pulses(link, lambda _: lambda t: np.exp((0.7j - 1 / 8) * t), 80)
    assert link.intact(link.receive(None))[-25:] == list(range(15, 40))


def test_follows_a_pulse_that_changes_slowly_and_one_that_changes_at_once():
    def shape_of(n):
        return lambda t: np.exp(1j * (2e-5 * n + (n > 550)) * t)

    link = trial(120, 25)
    add_pulses(link, shape_of, 8)
    assert set(range(120)) - set(link.intact(link.receive(None))) <= {0, 1, 80, 81, 82}


@pytest.mark.parametrize("radar_db", [-5, 0, 5, 60])
def test_learns_weak_and_huge_pulses(radar_db):
    link = trial(40, 25, radar_db)
    assert link.intact(link.receive(None))[-25:] == list(range(15, 40))


@pytest.mark.parametrize("snr_db", [40, 150])
def test_with_hardly_any_noise_even_the_first_frame_comes_through(snr_db):
    """The rough first shape is then all that limits the fit, and its pulses are erased."""
    for seed in (1, 3, 9):
        link = trial(8, snr_db, 30, train(radar.Pulse("lfm", 8e-6, 1e6), seed=seed), seed=seed)
        assert link.intact(link.receive(None)) == list(range(8))


def test_learns_each_hop_of_a_hopping_radar():
    link = trial(30, 25, 30, train(hops_hz=[-5e5, 0, 3e5, 6e5]))
    assert link.intact(link.receive(None))[-20:] == list(range(10, 30))


def test_pulses_that_never_repeat_are_erased():
    """Each frame has three. Merely zeroed, any one of them would cost the frame."""
    link, rng = trial(20, 25), np.random.default_rng(0)
    for start in range(40, len(link.samples) - 6, 701):
        link.samples[start : start + 6] += 30 * noise(rng, 6)
    assert len(link.intact(link.receive(None))) >= 15
    assert not link.intact(link.receive(None, learn=False))


@pytest.mark.parametrize("pulse", [None, RECTANGLE], ids=["learning", "told"])
def test_pulses_that_clip_are_erased(pulse):
    """Zeroing 8 of 64 samples would leave 16-QAM at 8 dB, where a third of it is wrong."""
    link = trial(20, 25, 30, train(pri=701.3), full_scale=5)
    assert link.symbol_error_rate(link.receive(pulse)) < 0.01


@pytest.mark.parametrize("chunk", [None, 1, 333])
def test_block_equals_the_function_however_the_stream_is_cut(chunk):
    link = trial(8, 18, 20)
    expected = link.receive(None)
    pdus = receive_pdus(link.samples, ofdm.ReceiverBlock(), chunk=chunk)
    assert [metadata["start"] for metadata, _ in pdus] == list(range(0, 8 * FRAME, FRAME))
    for (metadata, payload), frame in zip(pdus, expected, strict=True):
        assert bytes(payload) == frame.payload
        np.testing.assert_array_equal(metadata["pulse_starts"], frame.pulse_starts)


@pytest.mark.parametrize("gap", [64, 5000])
def test_learns_from_a_few_short_frames_in_silence(gap):
    config, pulses = ofdm.Config(gap=gap), radar.PulseTrain(CHIRP, 90e-6, coherent=False)
    sent = ofdm.transmit([b"through the radar"] * 3, config)
    samples = channel.loopback(sent, channel.Config(25, pulses, 55), RATE)
    assert ofdm.receive(samples, config)[-1].payload == b"through the radar"
