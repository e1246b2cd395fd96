# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.radcom import _figures, constellation
from gnuradio.radcom import single_carrier as sc
from gnuradio.radcom.single_carrier import theory
from gnuradio.radcom.single_carrier.rays import Rays
from scipy.stats import norm

from reference import single_carrier as reference
from single_carrier_bench import simulated
from support import noise

QAM = constellation.qam(16)
FORMS = {
    "pam": (constellation.pam, theory.pam_error_rate),
    "psk": (constellation.psk, theory.psk_error_rate),
    "qam": (constellation.qam, theory.qam_error_rate),
}
# S and I in dB, then M and log10 of the error rate for PAM, and for PSK.
TABLE_V = [
    (10, 2.5, 3, -1.2210, 4, -1.3706),
    (15, 3.75, 5, -1.0241, 8, -1.0835),
    (20, 5, 7, -1.3020, 13, -1.1219),
    (10, 20, 2, -1.2377, 2, -1.2377),
    (20, 40, 5, -1.0838, 5, -1.0020),
    (30, 60, 15, -1.0290, 11, -1.0001),
]


@pytest.mark.parametrize("line", TABLE_V)
def test_formulas_give_table_v(line):
    levels, rest = line[:2], line[2:]
    for (family, form), size, log in zip(FORMS.values(), rest[::2], rest[1::2], strict=False):
        general = (
            theory.tin_error_rate(family(size), *levels)
            if levels[1] < levels[0]
            else theory.ic_error_rate(family(size), levels[0])
        )
        assert np.log10([form(size, *levels), general]) == pytest.approx([log, log], abs=0.004)


@pytest.mark.parametrize(("size", "snr_db"), [(2, 45), (4, 55), (8, 63)])
def test_pam_under_a_strong_radar_needs_the_snr_of_appendix_c(size, snr_db):
    assert theory.pam_error_rate(size, snr_db + 1, 140) < 1e-3
    assert theory.pam_error_rate(size, snr_db - 1, 140) > 1e-3


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize(("snr_db", "inr_db", "method"), [(20, 3, "tin"), (25, 75, "ic")])
def test_formulas_agree_with_simulation(name, snr_db, inr_db, method):
    family, form = FORMS[name]
    size = 9 if name == "pam" else 16
    ours = simulated(family(size), snr_db, inr_db, method, 400_000)
    assert form(size, snr_db, inr_db) == pytest.approx(ours, rel=0.08 if method == "tin" else 0.01)


@pytest.mark.parametrize("method", sc.METHODS)
@pytest.mark.parametrize("inr_db", [-3, 2, 6, 14, 40])
def test_the_exact_form_agrees_with_simulation_in_every_regime(inr_db, method):
    points = noise(np.random.default_rng(0), 7)
    exact = theory.error_rate(points, 14, inr_db, method)
    assert simulated(points, 14, inr_db, method, 200_000) == pytest.approx(exact, abs=0.004)


def test_the_exact_form_is_tight_for_ml():
    """Against the integral of the largest likelihood, where ML differs most from a plain ring."""
    steps = np.arange(-11, 11, 0.08)
    for inr_db in (0.5, 2, 5):
        logs = reference.log_likelihoods(steps + 1j * steps[:, None], QAM, 10, inr_db, "ml")
        truth = 1 - np.exp(logs.max(axis=2)).sum() * 0.08**2 / np.pi / 16
        assert theory.error_rate(QAM, 10, inr_db) == pytest.approx(truth, rel=0.002)


@pytest.mark.parametrize("snr_db", [5, 20, 30])
def test_with_no_radar_the_exact_form_is_the_textbooks(snr_db):
    axis = 1.5 * norm.sf(np.sqrt(10 ** (snr_db / 10) / 5))
    expected = pytest.approx(2 * axis - axis**2, rel=2e-3, abs=0)
    assert theory.error_rate(QAM, snr_db, -np.inf) == expected


@pytest.mark.parametrize("radar", [0.5, 4, 60])
def test_the_gradient_is_the_slope(radar):
    points, nudge = 5 * noise(np.random.default_rng(1), (2, 6))
    rays = Rays(radar, radar)
    up, down = (rays.errors(points + sign * 1e-8 * nudge, 200)[0] for sign in (1, -1))
    slope = np.vdot(rays.errors(points, 200)[1], nudge).real
    assert slope == pytest.approx((up - down) / 2e-8, rel=1e-3)


def test_regions_have_the_colour_of_the_point_that_is_decided():
    axes = _figures.new().subplots()
    sc.plot_regions(axes, [1j, -1j], 10, 20)
    picture, reach = axes.images[0].get_array(), axes.get_xlim()[1]

    def colour(height):
        return picture[round((height / reach + 1) / 2 * 499), 250].tolist()

    # The ring of radius 10 around the upper point passes through 13.2j and -6.8j.
    assert colour(13.2) == colour(-6.8) != colour(6.8) == colour(-13.2)
