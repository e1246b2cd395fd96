# SPDX-License-Identifier: GPL-3.0-or-later
"""Each imperfection of the air, against its formula."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from gnuradio.radcom import channel, radar
from scipy.signal import welch
from scipy.special import j0

from support import ROOT, assert_refused, db, noise, power, radcom, radcom_json

RATE, PERIOD = 2e6, 400
SPIKES = radar.PulseTrain(radar.Pulse.from_samples([1], RATE), PERIOD / RATE, start_s=50 / RATE)
TONES = replace(SPIKES, pulse=radar.Pulse(width_s=100 / RATE))


def through(samples, **settings):
    return channel.loopback(samples, channel.Config(200, **settings), RATE)


def pulses(count, *radars):
    """One row a pulse, from the sample on which it starts."""
    heard = through(np.zeros(50 + count * PERIOD), radars=radars)
    return heard[50:].reshape(count, PERIOD)


def test_the_amplifier_follows_rapp_and_saleh():
    amplitudes = np.linspace(0, 12, 200)
    drive = amplitudes**2 / (2 * 10**0.9)
    expected = (
        amplitudes / (1 + drive**2) ** 0.25 * np.exp(2j * np.radians(5) * drive / (1 + drive))
    )
    heard = through(amplitudes, saturation_db=9, am_to_pm_deg=5, signal_power=2)
    np.testing.assert_allclose(heard, expected, atol=1e-4)


def test_the_image_is_as_strong_as_was_asked_and_mirrors_the_radar_too():
    tone = np.exp(2j * np.pi * np.arange(4000) / 20)
    spectrum = np.abs(np.fft.fft(through(tone, image_db=-30))) ** 2
    assert db(spectrum[-200] / spectrum[200]) == pytest.approx(-30, abs=0.01)
    recorded = channel.Radar(channel.Recorded(tone), 0)
    heard = through(np.zeros(4000), image_db=-30, radars=[recorded])
    np.testing.assert_allclose(heard, through(tone, image_db=-30), atol=1e-4)


def test_phase_noise_has_its_rms_and_one_pole():
    phase = np.angle(through(np.ones(1 << 19), phase_noise_deg=1.5, phase_noise_hz=50e3))
    assert np.degrees(phase.std()) == pytest.approx(1.5, rel=0.02)
    hertz, density = welch(phase, RATE, nperseg=400, detrend=False)
    assert db(density[hertz == 50e3] / density[1]) == pytest.approx(-3, abs=0.6)
    assert db(density[hertz == 200e3] / density[1]) == pytest.approx(-db(17), abs=0.6)


@pytest.mark.parametrize("frequency", [-0.35, 0.1])
def test_an_echo_has_its_delay_gain_and_doppler_shift(frequency):
    time = np.arange(40_000)
    tone = np.exp(2j * np.pi * frequency * time)
    gain = 10 ** (-6 / 20)
    heard = through(tone, echoes=[channel.Echo(2.3, -6, 200)])[10:40_010] * np.hypot(1, gain)
    echo = ((heard - tone) / tone * np.exp(-2j * np.pi * 200 / RATE * time))[50:-50]
    np.testing.assert_allclose(np.abs(echo), gain, atol=0.005)
    # The echo's own phase is random, so its delay shows in how that turns with frequency.
    centre = through(np.ones(100), echoes=[channel.Echo(2.3, -6, 0)])[50] * np.hypot(1, gain) - 1
    np.testing.assert_allclose(echo / centre, np.exp(-2j * np.pi * frequency * 2.3), atol=0.02)


def test_radars_add_up_each_at_its_level():
    other = channel.Radar(replace(TONES, start_s=250 / RATE), 3)
    rows = pulses(4, channel.Radar(TONES, 40), other)
    assert db(power(rows[:, 20:80])) == pytest.approx(40, abs=0.01)
    assert db(power(rows[:, 220:280])) == pytest.approx(3, abs=0.01)


def test_a_pulse_droops():
    (row,) = pulses(1, channel.Radar(replace(TONES, pulse=replace(TONES.pulse, droop_db=2)), 0))
    np.testing.assert_allclose(db(np.abs(row[20:80]) ** 2), -np.arange(20.5, 80) / 50, atol=0.01)


def test_the_carrier_wanders_from_pulse_to_pulse():
    rows = pulses(2000, channel.Radar(TONES, 0, wander_hz=20e3))[:, 20:80]
    carriers = np.angle(np.sum(rows[:, 1:] * rows[:, :-1].conj(), axis=1)) * RATE / (2 * np.pi)
    assert carriers.std() == pytest.approx(20e3, rel=0.05)
    assert abs(np.corrcoef(carriers[1:], carriers[:-1])[0, 1]) < 0.07


def test_the_radar_has_its_own_clock():
    rows = pulses(101, channel.Radar(SPIKES, 0, clock_ppm=-500))
    assert np.argmax(np.abs(rows[100])) == 100 * PERIOD * 500e-6


def test_the_tail_has_its_energy_its_decay_and_its_time_to_become_new():
    path = channel.Radar(SPIKES, 0, tail_db=-15, tail_s=4e-6, tail_change_s=20 * PERIOD / RATE)
    rows = pulses(3000, path)
    np.testing.assert_allclose(np.abs(rows[:, 0]), 1, atol=1e-3)
    tails = rows[:, 1:60]
    profile = np.mean(np.abs(tails) ** 2, axis=0)
    assert db(profile.sum()) == pytest.approx(-15, abs=0.3)
    assert np.polyfit(np.arange(59), np.log(profile), 1)[0] == pytest.approx(-1 / 8, rel=0.03)
    even = tails / np.sqrt(profile)
    for lag in (1, 10, 20):
        likeness = np.mean(even[lag:] * even[:-lag].conj()).real
        assert likeness == pytest.approx(j0(2.405 * lag / 20), abs=0.08)


def test_the_level_swings_along_a_cosine_in_db():
    scanning = channel.Radar(SPIKES, 30, scan_db=20, scan_period_s=0.01, scan_peak_s=0.002)
    time_s = (50 + PERIOD * np.arange(100)) / RATE
    expected = 20 + 10 * np.cos(2 * np.pi * (time_s - 0.002) / 0.01)
    np.testing.assert_allclose(db(np.abs(pulses(100, scanning)[:, 0]) ** 2), expected, atol=0.01)


def test_a_recording_goes_round_at_its_level_and_is_resampled():
    recorded = 7 * np.exp(-(((np.arange(200) - 100) / 20) ** 8))
    rows = pulses(3, channel.Radar(channel.Recorded(recorded, RATE / 2), 20))
    expected = np.exp(-(((np.arange(50, 350) / 2 - 100) / 20) ** 8))
    scale = 10 / np.sqrt(np.mean(expected[expected >= 0.5] ** 2))
    np.testing.assert_allclose(rows[:, :300], np.tile(scale * expected, (3, 1)), atol=0.1)


@pytest.mark.parametrize("name", channel.AIRS)
def test_each_air_repeats_with_its_seed_and_loses_no_sample(name):
    sent = noise(np.random.default_rng(0), 9001)
    first, again, other = (
        channel.loopback(sent, channel.air(name, channel.Config(seed=seed)), RATE)
        for seed in (1, 1, 2)
    )
    np.testing.assert_allclose(first, again, atol=1e-3)
    assert len(first) >= len(sent)
    assert power(first - other) > 1e-3


def test_grc_offers_every_air():
    block = yaml.safe_load((ROOT / "grc" / "radcom_channel_config.block.yml").read_text())
    (listed,) = [each["options"] for each in block["parameters"] if each["id"] == "air"]
    assert tuple(listed) == channel.AIRS


def test_only_a_radars_level_can_change_in_a_block():
    config = channel.air("scanning")
    block = channel.LoopbackBlock(config, RATE)
    block.set_config(replace(config, radars=[replace(config.radars[0], level_db=0)]))
    with pytest.raises(ValueError, match="only level_db"):
        block.set_config(channel.air("magnetron"))


def test_the_command_plays_a_recording_as_the_radar(tmp_path):
    np.ones(10, np.complex64).tofile(tmp_path / "tone.cf32")
    files = ["--input", __file__, "--output", tmp_path / "out", "--rounds", 1, "--no-compare"]
    link = ["link", "ofdm", *files, "--fec", "none", "--radar-recording", tmp_path / "tone.cf32"]
    assert radcom_json(*link, "--radar-db", -40)["delivered"]
    noise(np.random.default_rng(0), 5000).astype(np.complex64).tofile(tmp_path / "tone.cf32")
    assert not radcom_json(*link, "--radar-db", 0, status=1)["delivered"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--air", "scaning"], ["air", "scanning"]),
        (["--air", "clear", "--tail-db", "-15"], ["--tail-db needs a radar"]),
        (["--echo-delays", "1,2,3", "--echo-db", "-3,-4"], ["--echo-db", "3 delays"]),
        (["--am-to-pm-deg", "3"], ["saturation_db"]),
    ],
)
def test_the_command_refuses(options, words, tmp_path):
    result = radcom("link", "ofdm", "--input", __file__, "--output", tmp_path / "out", *options)
    assert_refused(result, *words)
