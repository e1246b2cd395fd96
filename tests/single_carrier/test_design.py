# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.radcom import constellation, link, ofdm
from gnuradio.radcom import single_carrier as sc
from gnuradio.radcom.single_carrier import labels
from scipy import integrate, special

from single_carrier_bench import simulated, symbols
from support import assert_refused, power, radcom, radcom_json


@pytest.mark.parametrize(
    ("size", "snr_db", "inr_db", "published"),
    [
        (4, 10, 2.5, -1.3725),
        (11, 15, 3.75, -1.0301),
        (26, 20, 5, -1.0562),
        (5, 20, 40, -1.0882),
        (16, 30, 60, -1.0192),
    ],
)
def test_designs_meet_table_v(size, snr_db, inr_db, published):
    points = sc.design(size, snr_db, inr_db)
    assert (len(points), power(points)) == (size, pytest.approx(1))
    count = 3_000_000 if size == 5 else 500_000
    assert np.log10(simulated(points, snr_db, inr_db, count=count)) < published + 0.02


def test_two_points_are_antipodal_and_cannot_reach_table_vs_limit():
    """The table's -1.2377 is (12), for infinite I. At 20 dB the likelihoods (3) overlap more."""
    np.testing.assert_allclose(np.sort(sc.design(2, 10, 20)), [-1, 1], atol=1e-9)
    assert np.log10(sc.theory.ic_error_rate([-1, 1], 10)) == pytest.approx(-1.2377, abs=1e-4)
    steps = np.linspace(0, 20, 801)
    r = np.abs(steps + 1j * steps[:, None] - np.sqrt(10) * np.array([[[1]], [[-1]]]))
    overlap = np.min(np.exp(-((r - 10) ** 2)) * special.i0e(20 * r), axis=0) / np.pi
    least = 2 * integrate.trapezoid(integrate.trapezoid(overlap, steps), steps)
    assert simulated(np.array([-1, 1]), 10, 20) == pytest.approx(least, rel=0.02)
    assert np.log10(least) > -1.2377 + 0.02


@pytest.mark.parametrize("inr_db", [5, 28, 40])
def test_designs_beat_the_usual_shapes_in_the_regimes_of_figure_2(inr_db):
    usual = (family(16) for family in (constellation.pam, constellation.qam, constellation.psk))
    best = min(simulated(points, 20, inr_db, count=200_000) for points in usual)
    assert simulated(sc.design(16, 20, inr_db), 20, inr_db, count=200_000) < 0.985 * best


def test_the_largest_design_is_that_of_table_ii():
    assert len(sc.design_largest(1e-6, 20, 5)) == 7
    with pytest.raises(ValueError, match="even 2 points have"):
        sc.design_largest(1e-3, 20, 40)


def test_four_points_with_no_noise_to_speak_of_are_as_far_apart_as_can_be():
    points = sc.design(4, 90, -np.inf)
    assert np.sort(np.abs(points[:, None] - points).ravel())[4] == pytest.approx(2**0.5, abs=2e-3)


def test_the_seed_decides():
    np.testing.assert_array_equal(sc.design(3, 9, 9, seed=4), sc.design(3, 9, 9, seed=4))


@pytest.mark.parametrize("name", ["4pam", "8psk", "16qam"])
def test_labels_come_out_gray_where_they_can(name):
    rng = np.random.default_rng(0)
    points = rng.permutation(constellation.named(name))
    apart = np.abs(points[:, None] - points) + 9 * np.eye(len(points))
    neighbours = apart < 1.01 * apart.min()
    order = labels.best_order(neighbours * 1.0, rng)
    assert {int(a ^ b).bit_count() for a, b in np.argwhere(neighbours[np.ix_(order, order)])} == {1}


def test_the_command_saves_a_labelled_design_that_the_links_take(tmp_path):
    path = tmp_path / "design.json"
    result = radcom_json("design", "--size", 8, "--snr-db", 15, "--inr-db", 3, "--output", path)
    points = constellation.load(path)
    assert [[point.real, point.imag] for point in points] == result["points"]
    sent, y = symbols(np.random.default_rng(0), 300_000, points, 15, 3)
    wrong = sc.decode(y, points, 15, 3) ^ sent
    assert np.mean(wrong > 0) == pytest.approx(result["symbol_error_rate"], rel=0.05)
    # Labels drawn at random would cost 12/7 bits a symbol error.
    assert np.unpackbits(wrong.astype(np.uint8)).sum() / np.count_nonzero(wrong) < 1.4
    for name, scheme in (("single-carrier", sc), ("ofdm", ofdm)):
        config = scheme.Config(modulation=str(path))
        np.testing.assert_allclose(config.points, points, atol=1e-6)
        assert link.transfer(name, bytes(2000), tmp_path / "out", config).delivered


def test_refusals():
    assert_refused(radcom("design", "--snr-db", 15), "--size or --error-rate")
    with pytest.raises(ValueError, match="from 2 to 256"):
        sc.design(1000, 20, 5)
    with pytest.raises(ValueError, match="256 distinct points, not 5"):
        sc.Config(constellation.psk(5))
