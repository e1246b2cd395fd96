# SPDX-License-Identifier: GPL-3.0-or-later
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.radcom import cpm, radar
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal

from support import db, noise, power

HOW = radar.Processing()


def data_pulses(h, count=32, seed=0):
    """The paper's: 64 chips and 64 symbols."""
    symbols = 2 * np.random.default_rng(seed).integers(2, size=(count, 64)) - 1
    return cpm.modulate(symbols, cpm.pcfm(cpm.chirp_code("lfm", 64), 4), h)


def stream(pulses):
    return np.pad(pulses, ((0, 0), (0, 640 - 256))).ravel()


@given(st.integers(1, 40), st.integers(0, 60), st.sampled_from([1, 3]))
def test_compress_correlates_each_row_with_its_own_pulse(length, more, rows):
    rng = np.random.default_rng(0)
    pulses, heard = noise(rng, (rows, length)), noise(rng, (3, length + more))
    expected = [np.correlate(heard[n], pulses[n % rows]) for n in range(3)]
    scale = np.sqrt(length * power(pulses))
    assert np.abs(radar.compress(heard, pulses) - np.array(expected) / scale).max() < 1e-4


@pytest.mark.parametrize("window", radar.WINDOWS)
def test_doppler_keeps_noise_and_cancels_only_what_stands_still(window):
    rng = np.random.default_rng(0)
    assert power(radar.doppler(noise(rng, (33, 1000)), window)) == pytest.approx(1, abs=0.05)
    tone = np.exp(2j * np.pi * 9 / 33 * np.arange(33))[:, None]
    alone, cancelled = radar.doppler(tone, window), radar.doppler(tone + 100, window, True)
    assert np.abs(alone).argmax() == 16 + 9
    assert np.abs(cancelled - alone).max() < 0.01 * np.abs(alone).max()


def test_the_taylor_window_has_its_sidelobes_and_weights_of_ones_own_are_taken():
    tones = np.exp(2j * np.pi * np.outer(np.arange(64), np.linspace(0, 0.5, 600)))
    level = np.abs(radar.doppler(tones, "taylor")[32]) ** 2
    assert db(level[40:].max() / level[0]) == pytest.approx(-40, abs=0.5)
    assert radar.doppler(tones, [2] * 64) == pytest.approx(radar.doppler(tones, "rectangular"))


def test_a_map_gains_the_samples_of_all_its_pulses():
    sent = stream(data_pulses("1/4"))
    image = radar.range_doppler(
        sent, np.roll(sent, 100), replace(HOW, window="rectangular", cancel_clutter=False)
    )
    assert image.power.shape == (32, 385)
    assert image.power[16, 100] == image.power.max() == pytest.approx(32 * 256, rel=1e-4)
    assert (image.speed_mps[16], image.range_m[100]) == pytest.approx((0, 7494.8), abs=0.1)


def test_mismatched_filters_solve_the_joint_least_squares_problem():
    """Against one linear system in all the filters' taps, for the δ that gives the same loss."""
    count, size = 4, 20
    pulses = np.exp(1j * np.random.default_rng(0).normal(0, 0.8, (count, 8)))
    convolve = linalg.block_diag(*(linalg.circulant(np.pad(p, (0, size - 8))) for p in pulses))
    spread = np.kron(np.eye(count) - 1 / count, np.eye(size)) @ convolve
    peak = convolve[::size].mean(axis=0)
    taps = np.linalg.solve(spread.conj().T @ spread + 2 * np.eye(count * size), peak.conj())
    loss_db = db(8 * np.vdot(taps, taps).real / count / abs(peak @ taps) ** 2)
    responses = (convolve @ taps).reshape(count, size)
    residue_db = db(responses.var(axis=0).sum() / np.sum(np.abs(responses.mean(axis=0)) ** 2))

    measured = radar.response(pulses, loss_db, size)
    assert (measured.snr_loss_db, measured.residue_db) == pytest.approx(
        (loss_db, residue_db), abs=0.2
    )
    profiles = radar.compress(np.pad(pulses, ((0, 0), (0, size - 8))), pulses, loss_db)
    assert np.abs(profiles / profiles[:, 0].mean() - responses[:, :13] / (peak @ taps)).max() < 0.01


def test_mismatched_filters_remove_10_db_of_clutter_for_under_2_db():
    """Measured on echoes: of clutter alone, of noise alone, and of one target."""
    sent, rng = stream(data_pulses("1/4")), np.random.default_rng(0)
    clutter = radar.echoes(sent, radar.Scene(clutter_db=0, clutter_range_m=28e3, noise=False), 2e6)
    target = np.roll(sent, 150) * np.repeat(1j ** np.arange(32), 640)
    hiss, found = noise(rng, len(sent)), []
    for how in (HOW, replace(HOW, mismatch_loss_db=2)):
        maps = [radar.range_doppler(sent, heard, how).power for heard in (clutter, hiss, target)]
        found.append(db(maps[2].max() / np.array([maps[0].mean(), maps[1].mean()])))
    clutter_gain_db, noise_gain_db = found[1] - found[0]
    assert clutter_gain_db > 10
    assert noise_gain_db == pytest.approx(-2, abs=0.2)
    assert radar.response(data_pulses("1/4"), 2).snr_loss_db < 2


@pytest.mark.parametrize("loss_db", [0, 2])
def test_the_residue_is_what_cancelling_leaves_of_even_clutter(loss_db):
    pulses, rng = data_pulses("1/4"), np.random.default_rng(0)
    heard = signal.fftconvolve(pulses, noise(rng, (1, 6000)), axes=1)
    profiles = radar.compress(heard, pulses, loss_db)
    left = db(profiles.var(axis=0).mean() / power(profiles.mean(axis=0)))
    assert radar.response(pulses, loss_db, 6255).residue_db == pytest.approx(left, abs=0.4)


def test_equal_pulses_leave_no_residue_and_lose_nothing():
    measured = radar.response(data_pulses(0), 2)
    assert measured.residue_db < -100
    assert measured.snr_loss_db == pytest.approx(0, abs=1e-3)


def test_sidelobes_of_a_barker_code_and_of_a_long_chirp():
    barker = radar.response([1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1])
    assert barker.peak_sidelobe_db == pytest.approx(db(1 / 169), abs=1e-3)
    assert barker.integrated_sidelobe_db == pytest.approx(db(12 / 169), abs=1e-3)
    # It compresses to a sinc, whose main lobe has 90.3% of the energy.
    chirp = radar.response(np.exp(1j * np.pi * 500 * np.linspace(-0.5, 0.5, 8000) ** 2))
    assert chirp.peak_sidelobe_db == pytest.approx(-13.26, abs=0.1)
    assert chirp.integrated_sidelobe_db == pytest.approx(db(0.0972 / 0.9028), abs=0.1)
    assert radar.response([1]).peak_sidelobe_db == -300


def test_the_ambiguity_function_of_a_chirp_has_its_closed_form():
    width_s, band_hz, rate = 100e-6, 200e3, 4e6
    time_s, shifts = np.arange(400) / rate, np.linspace(-100e3, 100e3, 9)
    delay_s = np.arange(-399, 400) / rate
    overlap = 1 - np.abs(delay_s) / width_s
    expected = overlap * np.sinc(
        (shifts[:, None] + band_hz / width_s * delay_s) * width_s * overlap
    )
    found = radar.ambiguity(np.exp(1j * np.pi * band_hz / width_s * time_s**2), shifts, rate)
    assert np.abs(found - np.abs(expected)).max() < 1e-3


def test_a_rectangle_has_the_spectrum_of_a_sinc():
    frequencies, density = radar.spectrum(np.ones(500), 1e6)
    assert density == pytest.approx(500e-6 * np.sinc(500e-6 * frequencies) ** 2, abs=1e-8)
    assert radar.containment(np.ones(500), 4e3, 1e6) == pytest.approx(0.9028, abs=1e-4)
    assert radar.containment(data_pulses("1/2"), 1e6, 1e6) == pytest.approx(1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: radar.Processing(700), "pri_samples must be a whole number from 701"),
        (lambda: radar.Processing(pulses=1e9), "pulses must be a whole number from 4 to"),
        (lambda: radar.Processing(window="hanning"), "Did you mean 'hann'"),
        (lambda: radar.Processing(window=[1, 2]), "32 real weights"),
        (lambda: radar.Processing(mismatch_loss_db=-2), "mismatch_loss_db"),
        (lambda: radar.range_doppler([1], [1], HOW), "length of sent"),
        (lambda: radar.range_doppler(*np.zeros((2, HOW.samples)), HOW), "all its pulses are 0"),
        (lambda: radar.compress(np.ones((3, 9)), np.ones((2, 4))), "1 or 3 rows"),
        (lambda: radar.response([0, 0]), "not 0"),
        (lambda: radar.containment([1], 3, 2), "bandwidth_hz"),
    ],
)
def test_bad_values_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
