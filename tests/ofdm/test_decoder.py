# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.radcom import constellation, ofdm
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from reference import ofdm_decoders as literal
from support import noise, tags_named

BPSK, QPSK, PAM4 = constellation.pam(2), constellation.qam(4), constellation.pam(4)


def simulate(rng, frames, points, gains, table):
    sent = rng.integers(len(points), size=(frames, *table.shape[1:]))
    y = gains[:, None] * points[sent] + table[rng.integers(len(table), size=frames)]
    return sent, y + noise(rng, y.shape)


def random_case(rng, size, subcarriers, symbols, delays, strength):
    points = noise(rng, size) if rng.random() < 0.5 else constellation.pam(size)
    gains = 2 * noise(rng, subcarriers)
    return points, gains, strength * noise(rng, (delays, subcarriers, symbols))


@pytest.mark.usefixtures("both_code_paths")
@pytest.mark.parametrize("method", ofdm.METHODS)
@pytest.mark.parametrize(
    ("points", "subcarriers", "symbols"),
    [(BPSK, 4, 2), (QPSK, 2, 2), (constellation.psk(8), 3, 1), (constellation.qam(16), 1, 2)],
)
def test_equals_brute_force_on_the_papers_model(method, points, subcarriers, symbols):
    gains = np.full(subcarriers, 2.0)
    table = ofdm.interference_table([2.5] * 2, subcarriers, symbols)
    _, y = simulate(np.random.default_rng(0), 100, points, gains, table)
    decided = ofdm.decode(y, points, gains, table, method)
    for word, frame in zip(decided, y, strict=True):
        assert literal.shortfall(word, frame, points, gains, table, method) < 1e-4


@given(
    seed=st.integers(0, 2**32),
    size=st.integers(2, 4),
    shape=st.sampled_from([(1, 1), (1, 4), (2, 2), (2, 3), (5, 1)]),
    delays=st.integers(1, 20),
    strength=st.sampled_from([0, 0.3, 1, 3, 100]),
    method=st.sampled_from(ofdm.METHODS),
)
def test_equals_brute_force_on_any_model(seed, size, shape, delays, strength, method):
    rng = np.random.default_rng(seed)
    model = random_case(rng, size, *shape, delays, strength)
    _, y = simulate(rng, 5, *model)
    for word, frame in zip(ofdm.decode(y, *model, method), y, strict=True):
        assert literal.shortfall(word, frame, *model, method) < 1e-3


def test_finds_a_best_word_that_no_single_delay_prefers():
    # Each delay leans slightly to -1 on a subcarrier of its own, and firmly to +1 on the others.
    y, gains = np.zeros((1, 3, 1)), np.ones(3)
    table = np.where(np.eye(3), 0.05, -0.9)[:, :, None]
    assert (ofdm.decode(y, BPSK, gains, table) == 1).all()
    assert literal.shortfall(np.ones((3, 1)), y[0], BPSK, gains, table, "optimal") == 0


def test_a_search_that_is_cut_short_is_flagged_and_all_others_are_exact():
    rng = np.random.default_rng(1)
    model = BPSK, np.full(4, 0.5), 0.7 * noise(rng, (30, 4, 2))
    _, y = simulate(rng, 100, *model)
    decision = ofdm.decode(y, *model, max_nodes=1, details=True)
    assert 0 < decision.proven.sum() < 100
    for word, frame in zip(decision.indices[decision.proven], y[decision.proven], strict=True):
        assert literal.shortfall(word, frame, *model, "optimal") < 1e-4
    with pytest.warns(ofdm.UnprovenWarning, match="max_nodes=1"):
        ofdm.decode(y, *model, max_nodes=1)


@pytest.mark.usefixtures("both_code_paths")
@pytest.mark.parametrize("method", ofdm.METHODS)
def test_soft_bits_are_the_exact_posteriors(method):
    rng = np.random.default_rng(2)
    model = random_case(rng, 4, 3, 2, 11, 1.5)
    _, y = simulate(rng, 8, *model)
    expected = np.clip([literal.soft_bits(frame, *model, method) for frame in y], -30, 30)
    np.testing.assert_allclose(
        ofdm.decode(y, *model, method, soft=True).soft_bits, expected, atol=2e-3
    )


# N, L, n_w, points, then log10 of BLER and SER for OPTIMAL, SUBTIME, SUBFREQ and SUBNONE.
TABLE_VI = [
    (2, 1, 2, BPSK, [-2.343, -2.644, -2.338, -2.639, -2.343, -2.644, -2.338, -2.639]),
    (2, 2, 1, BPSK, [-4.444, -5.046, -3.688, -4.288, -3.638, -4.237, -3.269, -3.871]),
    (2, 2, 2, BPSK, [-3.221, -3.656, -3.217, -3.652, -2.035, -2.630, -2.032, -2.627]),
    (2, 2, 2, QPSK, [-1.673, -2.075, -1.560, -1.996, -1.243, -1.755, -1.177, -1.697]),
    (2, 2, 2, PAM4, [-0.800, -1.302, -0.800, -1.302, -0.751, -1.258, -0.751, -1.258]),
    (2, 4, 2, BPSK, [-4.523, -5.347, -4.523, -5.347, -1.747, -2.630, -1.744, -2.627]),
    (4, 2, 2, BPSK, [-2.608, -3.214, -2.531, -3.175, -1.751, -2.634, -1.746, -2.629]),
    (4, 2, 4, BPSK, [-2.122, -2.726, -1.947, -2.557, -1.375, -2.210, -1.340, -2.122]),
    (4, 4, 2, BPSK, [-3.604, -4.285, -3.457, -4.234, -1.492, -2.640, -1.488, -2.635]),
]


@pytest.mark.parametrize(("subcarriers", "symbols", "width", "points", "published"), TABLE_VI)
def test_reproduces_table_vi(subcarriers, symbols, width, points, published):
    """Within 0.03 above -3. Below that the paper's own sampling noise is up to 0.25."""
    gains = np.full(subcarriers, np.sqrt(10))
    table = ofdm.interference_table([2.5] * width, subcarriers, symbols)
    for method, expected in zip(ofdm.METHODS, np.reshape(published, (4, 2)), strict=True):
        rng = np.random.default_rng(3)
        wanted = 10_000 if expected[0] > -3 else 300
        batches = min(int(wanted / 10 ** expected[0] / 100_000) + 1, 50)
        rates = np.zeros(2)
        for _ in range(batches):
            sent, y = simulate(rng, 100_000, points, gains, table)
            wrong = ofdm.decode(y, points, gains, table, method) != sent
            rates += wrong.any(axis=(1, 2)).mean() / batches, wrong.mean() / batches
        tolerance = np.where(expected > -3, 0.03, 0.25)
        assert (np.abs(np.log10(rates) - expected) <= tolerance).all(), (method, np.log10(rates))


@pytest.mark.parametrize("amplitude", [2.5, 10, 100])
def test_optimal_loses_nothing_to_the_radar(amplitude):
    points, gains = constellation.qam(16), np.full(64, 10 ** (18 / 20))
    table = ofdm.interference_table([amplitude] * 8, 64, 4)
    sent, y = simulate(np.random.default_rng(4), 15_000, points, gains, table)
    without_radar = 1 - (1 - 1.5 * norm.sf(np.sqrt(10**1.8 / 5))) ** 2
    assert np.mean(ofdm.decode(y, points, gains, table) != sent) == pytest.approx(
        without_radar, 0.1
    )


def test_takes_2048_subcarriers():
    points, gains = constellation.qam(16), np.full(2048, 10 ** (25 / 20))
    table = ofdm.interference_table([300] * 8, 2048, 2)
    sent, y = simulate(np.random.default_rng(5), 4, points, gains, table)
    np.testing.assert_array_equal(ofdm.decode(y, points, gains, table), sent)


def test_noise_variance_is_a_change_of_scale():
    rng = np.random.default_rng(6)
    points, gains, table = random_case(rng, 4, 3, 2, 9, 1)
    _, y = simulate(rng, 200, points, gains, table)
    scaled = ofdm.decode(y / 64, points, gains / 64, table / 64, noise_variance=64.0**-2)
    np.testing.assert_array_equal(scaled, ofdm.decode(y, points, gains, table))


def test_nan_costs_only_its_own_frame():
    gains, table = np.full(4, 30.0), ofdm.interference_table([50] * 2, 4, 2)
    sent, y = simulate(np.random.default_rng(7), 3, QPSK, gains, table)
    y[1, 2, 0] = np.nan
    decision = ofdm.decode(y, QPSK, gains, table, details=True)
    assert decision.proven.tolist() == [True, False, True]
    np.testing.assert_array_equal(decision.indices[::2], sent[::2])


def test_no_frames_give_no_indices():
    assert ofdm.decode(np.zeros((0, 2, 1)), BPSK, [1, 1], np.zeros((1, 2, 1))).shape == (0, 2, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "optimum"}, "Did you mean 'optimal'"),
        ({"y": np.zeros((2, 1))}, r"y must have the shape \(frames, N, L\)"),
        ({"y": np.zeros((1, 3, 1))}, r"\(frames, 2, 1\)"),
        ({"gains": [1]}, r"gains must have the shape \(2,\)"),
        ({"points": [1, np.nan]}, "points must be finite"),
        ({"interference": np.zeros((0, 2, 1))}, "interference must have 1 to"),
        ({"noise_variance": 0}, "noise_variance"),
        ({"points": [0, 1, 2], "soft": True}, "soft bits need"),
    ],
)
def test_refuses_bad_arguments(change, message):
    good = {"y": np.zeros((1, 2, 1)), "points": BPSK, "gains": [1, 1]}
    with pytest.raises(ValueError, match=message):
        ofdm.decode(**good | {"interference": np.zeros((1, 2, 1))} | change)


def test_block_equals_the_function():
    rng = np.random.default_rng(8)
    model = random_case(rng, 4, 3, 2, 9, 1)
    _, y = simulate(rng, 50, *model)
    y[7, 0, 0] = np.inf
    expected = ofdm.decode(y, *model, soft=True)

    flowgraph, block = gr.top_block(), ofdm.DecoderBlock(*model, soft=True)
    words, llr = blocks.vector_sink_i(6), blocks.vector_sink_f(12)
    flowgraph.connect(blocks.vector_source_c(y.swapaxes(1, 2).ravel(), False, 6), block, words)
    flowgraph.connect((block, 1), llr)
    flowgraph.run(3)
    np.testing.assert_array_equal(words.data(), expected.indices.swapaxes(1, 2).ravel())
    np.testing.assert_array_equal(llr.data(), expected.soft_bits.swapaxes(1, 2).ravel())
    assert tags_named(words, "unproven") == [(7, True)]
