# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr
from gnuradio.radcom import constellation, lte
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from support import db, noise, tag

#: P(D_max² ≥ P_r + σ²) for 12 subcarriers, from a separate simulation that is good to ±0.003.
CASES = [(0.01, 0.001), (0.01, 1), (1, 0.001), (1, 1), (0.1, 0.01), (10, 0.01)]
OVERESTIMATES = {
    4: [0.999, 0.923, 0.967, 0.924, 0.999, 0.885],
    16: [0.999, 0.714, 0.591, 0.757, 0.976, 0.480],
    64: [0.999, 0.568, 0.238, 0.639, 0.427, 0.219],
}


def heard(rng, order, radar, variance, shape, phases=None):
    sent = rng.choice(constellation.qam(order), shape)
    turns = (
        rng.random(shape) if phases is None else rng.random((shape[0], 1)) + phases / (2 * np.pi)
    )
    return sent, sent + radar**0.5 * np.exp(2j * np.pi * turns) + variance**0.5 * noise(rng, shape)


@given(
    st.sampled_from([4, 16, 64, 256]), st.integers(1, 30), st.integers(1, 13), st.integers(0, 99)
)
def test_max_min_distance_is_equation_11(order, subcarriers, block, seed):
    y = 1.5 * noise(np.random.default_rng(seed), (2, subcarriers))
    nearest = np.abs(y[..., None] - constellation.qam(order)).min(axis=-1)
    expected = [nearest[:, n : n + block].max(axis=1) for n in range(0, subcarriers, block)]
    assert lte.max_min_distance(y, order, block) == pytest.approx(np.transpose(expected), abs=1e-6)


@pytest.mark.parametrize("order", OVERESTIMATES)
def test_overestimation_probability(order):
    found = [lte.overestimation_probability(order, *case) for case in CASES]
    assert found == pytest.approx(OVERESTIMATES[order], abs=0.004)


@pytest.mark.parametrize("phases", [None, 0.3 * np.arange(12) ** 2, np.zeros(12)])
def test_the_distribution_matches_simulation(phases):
    y = heard(np.random.default_rng(0), 16, 0.1, 0.01, (40_000, 12), phases)[1]
    drawn, shares = lte.max_min_distance(y, 16)[:, 0], np.linspace(0.05, 0.95, 10)
    theory = lte.distance_cdf(np.quantile(drawn, shares), 16, 0.1, 0.01, phases=phases)
    assert theory == pytest.approx(shares, abs=0.012)
    if phases is None:
        inside = np.mean(np.abs(db(drawn**2 / 0.11)) <= 2)
        assert lte.accuracy(2, 16, 0.1, 0.01) == pytest.approx(inside, abs=0.01)


def test_the_distribution_is_equation_18_below_half_the_spacing():
    points, phase = constellation.qam(16), np.exp(2j * np.pi * np.arange(200) / 200)
    offsets = np.abs(np.subtract.outer(points, points)[..., None] + 0.2**0.5 * phase)
    marcum = stats.ncx2.cdf(2 * 0.25**2 / 0.05, 2, 2 * offsets**2 / 0.05)
    assert lte.distance_cdf(0.25, 16, 0.2, 0.05, 1) == pytest.approx(marcum.sum(1).mean(), abs=3e-4)


def test_layers_have_the_sinr_of_an_mmse_equaliser():
    rng = np.random.default_rng(1)
    channel, precoder = noise(rng, (3, 4)), noise(rng, (4, 2))
    through, x = channel @ precoder, noise(rng, (2, 200_000))
    equaliser = np.linalg.inv(through.conj().T @ through + 0.5 * np.eye(2)) @ through.conj().T
    unbiased = equaliser @ (through @ x + 0.5**0.5 * noise(rng, (3, 200_000)))
    unbiased /= np.diag(equaliser @ through)[:, None]
    measured = 1 / np.mean(np.abs(unbiased - x) ** 2, axis=1)
    assert lte.layer_sinr(channel, 0.5, precoder) == pytest.approx(measured, rel=0.02)
    assert lte.layer_sinr([[[3j]]], 0.5)[0] == pytest.approx(lte.pilot_sinr([3j], 0.5)) == [18]


def test_wideband_measures():
    assert lte.wideband_sinr([1, 9]) == 5
    assert lte.wideband_sinr([1, 9], 2) == pytest.approx(
        -2 * np.log((np.exp(-0.5) + np.exp(-4.5)) / 2)
    )
    assert lte.wideband_sinr([1e9, 1e9], 1) == pytest.approx(1e9)


def test_two_hit_symbols_are_named_and_only_they_get_the_heuristic():
    rng = np.random.default_rng(2)
    sent, y = heard(rng, 16, 0, 0.003, (14, 120))
    y[[3, 9]] += np.array([[0.15], [0.25]]) * np.exp(2j * np.pi * rng.random((2, 120)))
    assert lte.hit_symbols(y, 1 / 0.003, 16, 2).tolist() == [9, 3]
    assert lte.hit_symbols(y, 1 / 0.003, 16, among=[1, 2, 3]).tolist() == [3]
    hybrid = lte.hybrid_sinr(y, 333, 16, [9])
    assert (np.delete(hybrid, 9, 0) == 333).all()
    assert hybrid[9] == pytest.approx(np.repeat(lte.max_min_distance(y[9], 16) ** -2.0, 12))
    assert lte.reconstructed_sinr(y, sent) == pytest.approx(np.abs(sent / (sent - y)) ** 2)


def test_the_blocks_find_a_pulse_behind_gnu_radios_own_equaliser():
    rng, size, used = np.random.default_rng(3), 64, list(range(-24, 24))
    sent, y = heard(rng, 16, 0, 0.002, (5 * 10, 48))
    y[23] += 0.2 * np.exp(2j * np.pi * rng.random(48))
    gains = 1 + 0.3 * noise(rng, size)
    grid = np.pad(y, ((0, 0), (8, 8))) * gains
    taps = pmt.init_c32vector(size, gains.tolist())
    tags = [tag(10 * n, "ofdm_sync_chan_taps", taps) for n in range(5)]
    equaliser = digital.ofdm_equalizer_static(size, [used]).base()
    flowgraph, sink, mean = gr.top_block(), blocks.vector_sink_f(480), blocks.vector_sink_f()
    estimator = lte.SinrBlock("hybrid", 48, 10)
    flowgraph.connect(
        blocks.vector_source_c(grid.ravel(), False, size, tags),
        blocks.stream_to_tagged_stream(8, size, 10, "frame"),
        digital.ofdm_frame_equalizer_vcvc(equaliser, 0, "frame"),
        digital.ofdm_serializer_vcc(size, [used], "frame"),
        blocks.stream_to_vector(8, 480),
        estimator,
        sink,
    )
    flowgraph.connect(blocks.vector_source_f([500] * 2400, False, 480), (estimator, 1))
    flowgraph.connect(estimator, lte.WidebandBlock(480), mean)
    flowgraph.run()
    rows = np.reshape(sink.data(), (50, 48))
    assert np.argmin(rows.mean(axis=1)) == 23
    # D_max overestimates what is there, by a few dB.
    assert -5 < db(rows[23].mean() * np.mean(np.abs(y - sent)[23] ** 2)) < 0
    assert mean.data() == pytest.approx(rows.reshape(5, -1).mean(axis=1), rel=1e-4)


def test_bad_input_is_refused():
    for call, words in [
        (lambda: lte.max_min_distance([1], 6), "number of points"),
        (lambda: lte.max_min_distance([1], 4, 0), "block_size"),
        (lambda: lte.wideband_sinr([-3]), "not dB"),
        (lambda: lte.hybrid_sinr(np.ones((2, 3)), np.ones(4), 4, [0]), "sinr"),
        (lambda: lte.hit_symbols(np.ones((2, 3)), 1, 4, 3), "count"),
        (lambda: lte.SinrBlock("blind", 12), "method"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()
