# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.radcom import constellation
from gnuradio.radcom import single_carrier as sc
from hypothesis import given
from hypothesis import strategies as st

from reference import single_carrier as reference
from single_carrier_bench import symbols
from support import noise

QAM = constellation.qam(16)
LEVELS = [(10, -np.inf), (10, -3), (10, 0.2), (10, 4), (20, 20), (20, 40), (20, 80), (60, 80)]


def assert_likeliest(y, points, *levels_and_method):
    """A decision may differ from the equation's only where two points all but tie."""
    logs = reference.log_likelihoods(y, points, *levels_and_method)
    chosen = logs[np.arange(len(y)), sc.decode(y, points, *levels_and_method)]
    np.testing.assert_allclose(chosen, logs.max(axis=1), rtol=1e-6, atol=1e-3)


@pytest.mark.usefixtures("both_code_paths")
@pytest.mark.parametrize("method", sc.METHODS)
def test_decisions_and_soft_bits_are_the_equations(method):
    for levels in LEVELS:
        _, y = symbols(np.random.default_rng(0), 1501, QAM, *levels)
        assert_likeliest(y, QAM, *levels, method)
        assert_likeliest(y.astype(np.complex64), QAM, *levels, method)
        expected = reference.soft_bits(y, QAM, *levels, method)
        np.testing.assert_allclose(sc.soft_bits(y, QAM, *levels, method), expected, atol=5e-3)


@given(st.integers(1, 70), st.floats(-10, 35), st.floats(-20, 80), st.sampled_from(sc.METHODS))
def test_any_constellation_at_any_level(size, snr_db, inr_db, method):
    rng = np.random.default_rng(size)
    points = noise(rng, size)
    assert_likeliest(symbols(rng, 99, points, snr_db, inr_db)[1], points, snr_db, inr_db, method)


def test_keeps_the_shape_and_loses_only_bad_symbols():
    y = [[3, np.nan, -3], [np.inf, 3, 1e200]]
    assert sc.decode(y, [-1, 1], 10, 3).tolist() == [[1, 0, 0], [0, 1, 0]]
    assert np.sign(sc.soft_bits(y, [-1, 1], 10, 3))[..., 0].tolist() == [[1, 0, -1], [0, 1, 0]]
    assert sc.decode([], QAM, 10, 3).shape == (0,)
    assert sc.decode(3, [-1, 1], 10, 3) == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((QAM, 10, 10, "mle"), "Did you mean 'ml'"),
        ((QAM, np.nan, 10), "snr_db must be"),
        ((QAM, 10, np.inf), "inr_db must be"),
        (([], 10, 10), "number of points"),
        ((QAM[:5], 10, 10), "soft bits need"),
    ],
)
def test_refuses_bad_arguments(arguments, words):
    with pytest.raises(ValueError, match=words):
        sc.soft_bits([1], *arguments)


def test_block_equals_the_function():
    y = symbols(np.random.default_rng(1), 999, QAM, 20, 30)[1].astype(np.complex64)
    decoder = sc.DecoderBlock(QAM, 0, 0, "tin", soft=True)
    decoder.set_model(QAM, 20, 30)
    decoder.set_method("ml")
    flowgraph, hard, soft = gr.top_block(), blocks.vector_sink_i(), blocks.vector_sink_f(4)
    flowgraph.connect(blocks.vector_source_c(y), decoder, hard)
    flowgraph.connect((decoder, 1), soft)
    flowgraph.run(37)
    np.testing.assert_array_equal(hard.data(), sc.decode(y, QAM, 20, 30))
    np.testing.assert_array_equal(soft.data(), sc.soft_bits(y, QAM, 20, 30).ravel())


@pytest.mark.parametrize("duty", [1, 0.8, 0.3])
@pytest.mark.parametrize("inr_db", [5, 14, 20, 26, 40, 80])
def test_estimates_s_and_i_and_where_the_radar_is(inr_db, duty):
    rng, positions = np.random.default_rng(2), np.arange(0, 4000, 16)
    covered = np.arange(4000) % 500 < 500 * duty
    sent, y = symbols(rng, 4000, QAM, 20, inr_db, covered)
    found = sc.estimate(y * 0.003j, QAM, QAM[sent[positions]], positions)
    assert (found.snr_db, found.inr_db) == pytest.approx((20, inr_db), abs=0.7)
    assert found.scale * 0.003j == pytest.approx(1, abs=0.08)
    assert np.mean((found.radar > 0.5) == covered) > 0.95
    ours = sc.decode(y * 0.003j * found.scale, QAM, found.snr_db, found.inr_db) != sent
    genie = sc.decode(y, QAM, 20, inr_db) != sent
    assert ours[covered].mean() < genie[covered].mean() + 0.02


def test_estimates_no_radar_where_there_is_none():
    sent, y = symbols(np.random.default_rng(3), 4000, QAM, 15, -np.inf)
    found = sc.estimate(y, QAM, QAM[sent[:64]])
    assert (found.snr_db, found.inr_db) == (pytest.approx(15, abs=0.3), -np.inf)
    assert found.radar.mean() < 0.01


@pytest.mark.parametrize(
    ("y", "pilots", "positions", "words"),
    [
        (np.ones(20), np.ones(3), None, "number of pilots"),
        (np.ones(20), np.ones(8), [0] * 8, "8 different indices"),
        (np.ones(20), np.ones(8), range(13, 21), "8 different indices"),
        (np.zeros(20), np.ones(8), None, "no trace of the pilots"),
    ],
)
def test_the_estimator_refuses_what_it_cannot_use(y, pilots, positions, words):
    with pytest.raises(ValueError, match=words):
        sc.estimate(y, QAM, pilots, positions)
