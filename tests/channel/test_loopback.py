# SPDX-License-Identifier: GPL-3.0-or-later
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import blocks
from gnuradio.radcom import channel, radar

from support import db, noise, power, run_chain

RATE = 1e6
QUIET = channel.Config(snr_db=200)
SIGNAL = noise(np.random.default_rng(0), 5001)


def test_noise_has_the_stated_power_and_follows_the_seed():
    config = channel.Config(snr_db=13, signal_power=4, gain_db=-20)
    one, again = (channel.loopback(np.zeros(200_000), config, RATE) for _ in range(2))
    other = channel.loopback(np.zeros(200_000), replace(config, seed=1), RATE)
    assert db(power(one)) == pytest.approx(db(4) - 13 - 20, abs=0.05)
    assert abs(np.mean(one**2)) < 0.01 * power(one)
    assert (one == again).all()
    assert abs(np.vdot(one, other)) < 0.01 * np.vdot(one, one).real


def test_the_radar_is_added_at_its_inr():
    train = radar.PulseTrain(radar.Pulse(width_s=1e-3), 2e-3)
    samples = channel.loopback(np.zeros(200_000), channel.Config(10, train, 33), RATE)
    periods = samples.reshape(-1, 2000)
    inr = power(periods[:, 50:950]) / power(periods[:, 1050:1950])
    assert db(inr) == pytest.approx(33, abs=0.1)


def test_multipath_carrier_gain_and_dc():
    config = replace(QUIET, taps=[3, 0, 4j], frequency_offset_hz=-12_345, gain_db=20, dc=1 - 1j)
    carrier = np.exp(-2j * np.pi * 12_345 / RATE * np.arange(5003))
    expected = 10 * np.convolve(SIGNAL, [0.6, 0, 0.8j]) * carrier + 1 - 1j
    np.testing.assert_allclose(channel.loopback(SIGNAL, config, RATE), expected, atol=2e-3)


@pytest.mark.parametrize("ppm", [-20, 300])
def test_a_clock_offset_moves_a_tone_near_the_band_edge_cleanly(ppm):
    tone = np.exp(2j * np.pi * 0.4 * np.arange(100_000))
    samples = channel.loopback(tone, replace(QUIET, clock_offset_ppm=ppm), RATE)[100:99_000]
    phase = np.unwrap(np.angle(samples.astype(complex)))
    slope, start = np.polyfit(np.arange(len(phase)), phase, 1)
    assert (slope / (2 * np.pi * 0.4) - 1) * 1e6 == pytest.approx(ppm, abs=0.2)
    assert db(power(samples - np.exp(1j * (start + slope * np.arange(len(phase)))))) < -60


def test_the_adc_clips_and_rounds():
    samples = channel.loopback(SIGNAL, replace(QUIET, full_scale=1, adc_bits=4), RATE)
    for seen, sent in [(samples.real, SIGNAL.real), (samples.imag, SIGNAL.imag)]:
        np.testing.assert_array_equal(seen, np.clip(np.round(sent * 8), -8, 7) / 8)


def test_settings_change_in_a_block_that_exists():
    block = channel.LoopbackBlock(QUIET, RATE)
    block.set_config(replace(QUIET, taps=[0, 1], dc=2))
    sink = run_chain(blocks.vector_source_c([1] * 50), block)
    np.testing.assert_allclose(sink.data()[2:], 3, atol=1e-4)
    with pytest.raises(ValueError, match="seed cannot change"):
        block.set_config(replace(QUIET, seed=1))


@pytest.mark.parametrize(
    "bad", [{"snr_db": np.nan}, {"taps": [0]}, {"adc_bits": 8}, {"radar": "fcc-0"}, {"seed": -1}]
)
def test_config_names_the_bad_value(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        channel.Config(**bad)
