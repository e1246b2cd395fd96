# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks
from gnuradio.radcom import radar
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import c

from support import db, noise, power, run_chain

RATE = 2e6
BUSY = radar.Scene([(700, 250, 3), (9e3, -40, 0)], clutter_db=10, leakage_db=5, seed=3)


def smooth_pulse(time):
    """A chirp under a Gaussian, which lies well inside the band. Time is in samples."""
    return np.exp(-(((time - 200) / 40) ** 2) + 1e-3j * np.pi * (time - 200) ** 2)


@given(st.floats(0, 20e3), st.floats(-300, 0), st.floats(-30, 30))
def test_an_echo_is_the_pulse_delayed_by_the_round_trip(range_m, speed_mps, snr_db):
    time = np.arange(800) + 0.5
    scene = radar.Scene([radar.Target(range_m, speed_mps, snr_db)], 5.8e9, noise=False)
    delay_s = 2 * (range_m - speed_mps * time / RATE) / c
    expected = smooth_pulse(time - delay_s * RATE) * np.exp(-2j * np.pi * 5.8e9 * delay_s)
    heard = radar.echoes(smooth_pulse(time), scene, RATE)
    assert np.abs(heard * 10 ** (-snr_db / 20) - expected).max() < 1e-3


def test_a_fast_target_moves_through_the_cells_and_past_the_radar():
    target = radar.Target(3e3, 30e3)
    sent = np.tile(np.eye(1, 20_000)[0], 20)
    heard = radar.echoes(sent, radar.Scene([target], 1e6, noise=False), RATE).reshape(20, -1)
    expected = [2 * abs(3e3 - 300 * n) / c * RATE for n in range(20)]
    assert np.abs(heard).argmax(axis=1) == pytest.approx(expected, abs=1)
    assert target.range_at(0.15) == pytest.approx(1.5e3)


def test_clutter_leakage_and_noise_have_their_powers():
    impulse = np.eye(1, 100_000)[0]
    clutter = radar.echoes(
        impulse, radar.Scene(clutter_db=20, clutter_range_m=15e3, noise=False), RATE
    )
    assert db(np.sum(np.abs(clutter[:201]) ** 2)) == pytest.approx(20, abs=1e-3)
    assert np.abs(clutter[201:]).max() < 1e-5 < np.abs(clutter[:201]).min()
    leakage = radar.echoes(impulse, radar.Scene(leakage_db=40, noise=False), RATE)
    assert np.array_equal(leakage, 100 * impulse)
    assert power(radar.echoes(0 * impulse, radar.Scene(), RATE)) == pytest.approx(1, abs=0.01)
    assert len(radar.echoes([], BUSY, RATE)) == 0


@pytest.mark.parametrize("chunk", [None, 7, 1000])
def test_the_block_equals_the_function_however_the_stream_is_cut(chunk):
    sent = noise(np.random.default_rng(0), 5001)
    sink = run_chain(blocks.vector_source_c(sent), radar.SceneBlock(BUSY, RATE), chunk=chunk)
    assert np.abs(sink.data() - radar.echoes(sent, BUSY, RATE)).max() < 1e-4


def test_the_blocks_scene_can_be_changed():
    block = radar.SceneBlock(BUSY, RATE)
    block.set_scene(radar.Scene(leakage_db=20, noise=False))
    assert run_chain(blocks.vector_source_c([1, 2j]), block).data() == [10, 20j]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: radar.Target(-1), "range_m"),
        (lambda: radar.Scene(radar.Target(1)), "a list of Targets"),
        (lambda: radar.Scene([1e3, 20, 0]), "a list of Targets"),
        (lambda: radar.Scene(clutter_db="lots"), "clutter_db"),
        (lambda: radar.echoes([1], radar.Scene([(1e9,)]), RATE), "range_m must be a number from 0"),
        (lambda: radar.echoes([np.nan], BUSY, RATE), "finite"),
    ],
)
def test_bad_values_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
