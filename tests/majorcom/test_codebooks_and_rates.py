# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import numpy as np
import pytest
from gnuradio.radcom import majorcom
from hypothesis import given, settings
from hypothesis import strategies as st

from reference import majorcom as reference
from support import noise

SAMPLE = Path(__file__).parent / "samples" / "codebook_v1.json"
WEIGHTS = majorcom.steering(1.9e9 + 1e7 * np.arange(10), 4, 10 * reference.LIGHT / 1.9e9, 45)


def least(codebook):
    return majorcom.distances(codebook)[np.triu_indices(len(codebook), 1)].min()


def test_the_example_of_figure_4():
    first = np.array([[0, 0, 1, 1], [0, 1, 0, 1], [0, 1, 1, 0]])
    patterns, apart = np.vstack([first, 1 - first]), abs(np.arange(6) - np.arange(6)[:, None])
    assert (majorcom.distances(patterns) == np.select([apart == 0, apart == 3], [0, 8], 4)).all()
    points = majorcom.embed(patterns)
    assert points.shape == (6, 3)
    assert np.allclose(points[:3] @ points[:3].T, 2 * np.eye(3))
    assert np.allclose(points[3:], -points[:3])
    assert majorcom.embed(majorcom.allocations(8, 2)).shape == (70, 7)


@given(st.lists(st.integers(1, 2), min_size=2, max_size=3))
def test_proposition_2_and_that_the_points_keep_their_distances(split):
    every = majorcom.allocations(sum(split), len(split), split)
    matrix, points = majorcom.distances(every), majorcom.embed(every)
    assert (matrix == matrix.T).all()
    assert not matrix.diagonal().any()
    assert (np.sort(matrix) == np.sort(matrix[0])).all()
    assert np.allclose(((points[:, None] - points) ** 2).sum(axis=2), matrix)


@settings(max_examples=5)
@given(st.sampled_from([(6, 2), (6, 3), (7, 2)]), st.integers(2, 20), st.integers(0, 99))
def test_max_min_is_never_below_k_means(shape, size, seed):
    ours, theirs = (majorcom.design(*shape, size, m, seed) for m in ("max-min", "k-means"))
    assert len(ours) == len(theirs) == size
    assert least(ours) >= least(theirs) >= 4


def test_max_min_finds_the_best_constant_weight_codes():
    """A(8, 8, 4) = 2, and A(8, 4, 4) = 14, the Steiner quadruple system."""
    assert [least(majorcom.design(8, 2, size)) for size in (2, 8, 14, 15)] == [16, 8, 8, 4]


def test_the_frozen_file_is_read_and_written(tmp_path):
    assert majorcom.load_codebook(SAMPLE).tolist() == [[0, 0, 1, 1], [1, 1, 0, 0]]
    majorcom.save_codebook(tmp_path / "x", [[0, 0, 1, 1], [1, 1, 0, 0]])
    assert (tmp_path / "x").read_text() == SAMPLE.read_text()
    assert majorcom.Config(codebook=str(SAMPLE)).bits_per_symbol == 6 + 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (": 1,", ": 2,", "later release"),
        ("{", "", "not JSON"),
        ("1, 1, 0, 0", "1, 1, 1, 0", "groups"),
    ],
)
def test_a_bad_file_is_refused(old, new, words, tmp_path):
    (tmp_path / "x").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(ValueError, match=words):
        majorcom.load_codebook(tmp_path / "x")


def test_the_counts_are_the_papers():
    assert majorcom.word_count(10, 2, 4) == 270
    assert majorcom.rate_upper_bound(10, 2, 4) == pytest.approx(8.1, abs=0.05)
    assert majorcom.rate_approximation(64, 2, 32) == 2 * 6 + 32


@pytest.mark.parametrize("snr_db", [-5, 10, 60])
def test_the_true_rate_lies_between_the_bounds(snr_db):
    channel = noise(np.random.default_rng(0), (4, 4))
    lower = majorcom.rate_lower_bound(channel, WEIGHTS, 2, snr_db)
    literal = reference.lower_bound(channel, WEIGHTS, (2, 2), 10 ** (-snr_db / 10))
    assert lower == pytest.approx(literal, abs=1e-4)
    true = majorcom.rate(channel, WEIGHTS, 2, snr_db)
    assert lower < true < np.log2(270) + 1e-6
    assert snr_db < 60 or true == pytest.approx(np.log2(270))


def test_two_opposite_points_have_the_capacity_of_bpsk():
    """Half a bit at an Es/N0 of -2.82 dB."""
    assert majorcom.rate([[1]], [[1], [-1]], 1, -2.82, 50_000) == pytest.approx(0.5, abs=0.01)


def test_dedicated_antennas_fill_water():
    channel = np.diag([2, 1, 9])
    assert majorcom.dedicated_rate(channel, 1, 0) == pytest.approx(np.log2(5))
    assert majorcom.dedicated_rate(channel, 2, 0) == pytest.approx(np.log2(4.5 * 1.125))
    assert majorcom.dedicated_rate(channel, 2, -10) == pytest.approx(np.log2(1.4))
