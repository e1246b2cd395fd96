# SPDX-License-Identifier: GPL-3.0-or-later
from fractions import Fraction

import numpy as np
import pytest
from gnuradio.radcom import cpm, radar
from hypothesis import given
from hypothesis import strategies as st

from reference import cpm as reference
from support import noise

LFM = cpm.pcfm(cpm.chirp_code("lfm", 64), 8)
SHAPES = [
    {"shaping": name, "response": response} for name in cpm.SHAPINGS for response in (1, 2, 3)
]


def random_symbols(rng, pulses, orders):
    return 2 * rng.integers(orders, size=(pulses, len(orders))) + 1 - np.array(orders)


@pytest.mark.parametrize("shaping", cpm.SHAPINGS)
def test_pcfm_follows_equation_1(shaping):
    changes = np.random.default_rng(0).uniform(-np.pi, np.pi, 40)
    expected = np.exp(1j * (0.7 + reference.phase(changes, 200, shaping)))
    assert cpm.pcfm(changes, 5, shaping=shaping, start_phase=0.7) == pytest.approx(
        expected, abs=1e-4
    )


@given(st.lists(st.floats(-np.pi, np.pi), min_size=2, max_size=30), st.booleans())
def test_pcfm_passes_through_each_chip_of_a_polyphase_code(code, as_chips):
    changes = cpm.phase_changes(np.exp(1j * np.array(code)) if as_chips else code)
    assert np.abs(changes).max() <= np.pi + 1e-5
    pulse = cpm.pcfm(changes, 32, shaping="raised-cosine", start_phase=code[0])
    assert pulse[31::32] == pytest.approx(np.exp(1j * np.array(code[1:])), abs=1e-3)


def test_the_lfm_code_is_the_chirp_of_equation_8():
    time = (np.arange(512) + 0.5) / 512
    # Straight lines between the chips stray from the parabola by π/(4 N_c) at most.
    assert np.abs(np.angle(LFM * np.exp(-1j * np.pi * 64 * (time**2 - time)))).max() <= np.pi / 256


def test_the_nlfm_code_has_a_hamming_spectrum_and_low_sidelobes():
    pulse = cpm.pcfm(cpm.chirp_code("nlfm", 1024), 4)
    frequencies, density = radar.spectrum(pulse, 4)
    inside = np.abs(frequencies) < 0.3
    hamming = 1 + 0.46 / 0.54 * np.cos(2 * np.pi * frequencies[inside])
    assert np.sqrt(np.mean((density[inside] - hamming) ** 2)) < 0.05
    assert radar.response(pulse).peak_sidelobe_db < -38


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("count", [64, 37])
def test_modulate_follows_equations_3_to_5(shape, count):
    symbols = random_symbols(np.random.default_rng(1), 3, [1, 1] + [8] * (count - 2))
    expected = reference.waveform(symbols, LFM, Fraction(2, 7), **shape)
    assert cpm.modulate(symbols, LFM, Fraction(2, 7), **shape) == pytest.approx(expected, abs=1e-4)


@given(st.fractions(0, 1, max_denominator=20), st.sampled_from(SHAPES), st.integers(1, 64))
def test_the_envelope_is_constant_and_the_phase_never_jumps(h, shape, count):
    pulses = cpm.modulate(random_symbols(np.random.default_rng(2), 2, [4] * count), LFM, h, **shape)
    assert np.abs(np.abs(pulses) - 1).max() < 1e-6
    # No filter here exceeds twice the rectangle's height.
    fastest = np.pi / 8 + 2 * 3 * np.pi * h * count / len(LFM)
    assert np.abs(np.angle(pulses[:, 1:] / pulses[:, :-1])).max() <= fastest + 1e-5


def test_the_phase_stays_exact_over_a_long_pulse():
    pulse = cpm.modulate(np.full((1, 50_000), 7), np.ones(100_000), "1/3")[0]
    assert np.abs(pulse - np.exp(7j * np.pi / 6 * (np.arange(100_000) + 0.5))).max() < 1e-5


@pytest.mark.usefixtures("both_code_paths")
@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize(
    ("h", "orders"),
    [
        ("1/2", [2] * 8),
        ("1/16", [2] * 7),
        ("2/5", [4] * 4),
        ("3/8", [8] * 3),
        ("1", [2] * 5),
        (["1/8", "1/8", "1/4", "1/3", "0", "1/8"], [1, 2, 8, 4, 1, 2]),
    ],
    ids=str,
)
def test_viterbi_equals_brute_force(h, orders, shape):
    rng = np.random.default_rng(3)
    base = noise(rng, 29)
    indices = [float(Fraction(each)) for each in np.atleast_1d(h)]
    y = reference.waveform(random_symbols(rng, 21, orders), base, indices, **shape)
    y += 2 * noise(rng, y.shape)
    best = reference.brute_force(y, base, indices, orders, **shape)
    found = cpm.demodulate(y, base, h, len(orders), orders, **shape)
    # Words can all but tie where the pulse ends before their shaping has begun to tell.
    misfits = [
        np.linalg.norm(y - reference.waveform(w, base, indices, **shape), axis=1)
        for w in (found, best)
    ]
    assert misfits[0] == pytest.approx(misfits[1], rel=1e-6)
    assert (found == best).all(axis=1).sum() >= 20


@pytest.mark.parametrize(
    ("h", "ebn0_db", "expected"),
    [
        (Fraction(1, 2), (4, 7), (2.5e-2, 1.8e-3)),
        (Fraction(1, 4), (8, 11), (1.7e-2, 1.6e-3)),
        (Fraction(1, 8), (14, 17), (1.4e-2, 1.0e-3)),
        (Fraction(1, 16), (20, 23), (1.3e-2, 9.4e-4)),
    ],
    ids=str,
)
def test_error_rates_match_an_independent_simulation(h, ebn0_db, expected):
    """Its figures are good to 10%, and ours to twice the deviation of a count of pairs."""
    rng = np.random.default_rng(4)
    sent = random_symbols(rng, 8000, [2] * 64)
    pulses = cpm.modulate(sent, LFM, h)
    hiss = rng.standard_normal((8000, 1024), np.float32).view(np.complex64) * np.float32(0.5**0.5)
    for level, ber in zip(ebn0_db, expected, strict=True):
        found = cpm.demodulate(pulses * (10 ** (level / 10) / 8) ** 0.5 + hiss, LFM, h, 64)
        assert np.mean(found != sent) == pytest.approx(
            ber, rel=0.1 + 2 * (2 / ber / sent.size) ** 0.5
        )


@pytest.mark.parametrize("level", [1e-20, 1, 1e15])
def test_guards_any_level_and_a_bad_pulse(level):
    sent = random_symbols(np.random.default_rng(5), 11, [1] * 12 + [4] * 40 + [1] * 12)
    y = level * cpm.modulate(sent, LFM, 0.125)
    y[3, 100], y[4] = np.nan, np.inf
    found = cpm.demodulate(y, LFM, 0.125, 64, 4, guard_symbols=12)
    assert (np.delete(found - sent, [3, 4], axis=0) == 0).all()


def test_lists_and_no_pulses_are_taken():
    y = cpm.modulate([[1, -1]], [1, 1, 1, 1], Fraction(1, 2))
    assert y[0] == pytest.approx(np.exp(1j * np.pi / 8 * np.array([1, 3, 3, 1])), abs=1e-6)
    assert cpm.demodulate(y.tolist(), [1] * 4, Fraction(1, 2), 2).tolist() == [[1, -1]]
    assert cpm.demodulate(cpm.modulate(np.ones((0, 64)), LFM, 0.5), LFM, 0.5, 64).shape == (0, 64)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cpm.modulate([[1, 2]], LFM, 0.5), "symbols must be ±1, ±3.* not 2"),
        (lambda: cpm.modulate([1, -1], LFM, 0.5), r"shape \(pulses, symbols\)"),
        (lambda: cpm.modulate([[1]], LFM, "half"), "h must be a fraction"),
        (lambda: cpm.modulate([[1]], LFM, -0.5), "h must be a fraction"),
        (lambda: cpm.modulate([[1]], LFM, 0.5, shaping="gauss"), "Did you mean 'gaussian'"),
        (lambda: cpm.modulate([[1] * 5], [1] * 4, 0.5), "symbols in a pulse"),
        (lambda: cpm.demodulate([LFM[:9]], LFM, 0.5, 64), r"shape \(pulses, 512\)"),
        (lambda: cpm.demodulate([LFM], LFM, 0.5, 64, 3), "order must be 2, 4 or 8"),
        (lambda: cpm.demodulate([LFM], LFM, 0, 64), "no symbol carries data"),
        (lambda: cpm.demodulate([LFM], LFM, [0.5] * 3, 64), "one value or 64"),
        (lambda: cpm.demodulate([LFM], LFM, 2**-0.5, 64), "limits are 4096 states"),
        (lambda: cpm.demodulate([LFM], LFM, "1/16", 64, 8, response=4), "8192 states"),
        (lambda: cpm.pcfm([0, 4]), "phase_changes makes them"),
    ],
)
def test_bad_values_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
