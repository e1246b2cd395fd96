# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.radcom import radar
from gnuradio.radcom.radar import codes
from hypothesis import given
from hypothesis import strategies as st

from reference.radar_pulses import filtered
from support import db, noise, power

RATE = 1e6


def sidelobe_db(samples):
    response = np.abs(np.correlate(samples, samples, "full"))[len(samples) - 1 :]
    first_null = np.argmax(np.diff(response) > 0)
    return 2 * db(response[first_null:].max() / response[0])


@given(
    width=st.floats(0.5, 40),
    sweep=st.sampled_from([0, 0.5, -0.8, 6]),
    delay=st.floats(0, 1),
    offset=st.floats(-0.6, 0.6),
)
def test_rectangles_and_chirps_equal_the_filtered_formula(width, sweep, delay, offset):
    pulse = radar.Pulse("lfm" if sweep else "rectangular", width / RATE, sweep * RATE)
    samples = radar.pulse_samples(pulse, RATE, delay, offset * RATE)

    def envelope(t):
        return np.exp(1j * np.pi * sweep / width * (t - width / 2) ** 2 + 2j * np.pi * offset * t)

    np.testing.assert_allclose(
        samples, filtered(envelope, width, 16 + delay, len(samples)), atol=0.02
    )


def test_a_wide_chirp_shows_only_while_it_is_in_the_band():
    samples = radar.pulse_samples(radar.Pulse("lfm", 1000 / RATE, 10 * RATE), RATE)[16:1016]
    assert power(samples[465:535]) == pytest.approx(1, abs=0.01)
    assert db(power(np.r_[samples[30:420], samples[580:970]])) < -70


@pytest.mark.parametrize("chips", [2, 3, 4, 5, 7, 11, 13])
def test_barker_sidelobes_are_at_most_one(chips):
    code = codes.code("barker", chips)
    assert np.abs(np.correlate(code, code, "full")[: chips - 1]).max() == 1


@pytest.mark.parametrize("name", ["frank", "p1", "p3", "p4"])
def test_polyphase_codes_have_a_perfect_periodic_autocorrelation(name):
    np.testing.assert_allclose(np.abs(np.fft.fft(codes.code(name, 64))), 8)


def test_p2_is_a_palindrome_with_the_sidelobes_of_frank():
    p2, frank = codes.code("p2", 64), codes.code("frank", 64)
    np.testing.assert_allclose(p2, p2[::-1])
    peaks = [np.abs(np.correlate(code, code, "full")[:63]).max() for code in (p2, frank)]
    assert peaks == pytest.approx([1 / np.sin(np.pi / 8)] * 2)


def test_a_coded_pulse_carries_its_chips():
    samples = radar.pulse_samples(radar.Pulse("barker", 70 / RATE, chips=7), RATE)
    np.testing.assert_allclose(samples[21:86:10], [1, 1, 1, -1, -1, 1, -1], atol=0.05)


def test_nlfm_has_far_lower_sidelobes_than_lfm():
    lfm, nlfm = (
        radar.pulse_samples(radar.Pulse(shape, 4000 / RATE, RATE / 8), RATE)
        for shape in ("lfm", "nlfm")
    )
    assert sidelobe_db(lfm) == pytest.approx(-13.3, abs=0.4)
    assert sidelobe_db(nlfm) < -38


def test_edges_are_raised_cosines_about_the_half_amplitude_points():
    samples = radar.pulse_samples(radar.Pulse(width_s=100 / RATE, rise_s=40 / RATE), RATE)[16:]
    edge = (1 - np.cos(np.pi * np.arange(0.5, 40) / 40)) / 2
    np.testing.assert_allclose(samples[:40], edge, atol=1e-3)
    np.testing.assert_allclose(samples[100:140], edge[::-1], atol=1e-3)


def test_own_samples_pass_untouched_at_their_own_rate():
    own = noise(np.random.default_rng(0), 20)
    samples = radar.pulse_samples(radar.Pulse.from_samples(own, RATE), RATE)
    np.testing.assert_allclose(samples[16:36], own, atol=1e-5)


def test_own_samples_keep_their_frequency_at_another_rate():
    pulse = radar.Pulse.from_samples(np.exp(2j * np.pi * 0.1 * np.arange(200)), RATE)
    middle = radar.pulse_samples(pulse, 2.5 * RATE)[100:400]
    np.testing.assert_allclose(middle[1:] / middle[:-1], np.exp(2j * np.pi * 0.04), atol=1e-3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"shape": "chirp"}, "shape must be one of"),
        ({"width_s": 0}, "width_s"),
        ({"shape": "lfm"}, "chirp_hz must be set"),
        ({"shape": "barker", "chips": 6}, "Barker"),
        ({"shape": "frank", "chips": 10}, "square"),
        ({"rise_s": 1}, "rise_s"),
    ],
)
def test_refuses_a_bad_pulse(settings, message):
    with pytest.raises(ValueError, match=message):
        radar.Pulse(**settings)
