# SPDX-License-Identifier: GPL-3.0-or-later
from fractions import Fraction

import numpy as np
import pytest
from gnuradio.radcom import cpm, radar
from scipy import integrate

from reference import cpm as reference

PAPER = {"base_chips": 64, "samples_per_chip": 8, "symbols": 64}


@pytest.mark.parametrize("share", [0.9, 0.99])
def test_the_bandwidth_of_msk_follows_its_closed_form_spectrum(share):
    frequency = np.linspace(0, cpm.bandwidth("1/2", 2, share) / 2, 1000)
    density = (np.sinc(2 * frequency + 0.5) + np.sinc(2 * frequency - 0.5)) ** 2
    assert 2 * integrate.trapezoid(density, frequency) == pytest.approx(share, abs=1e-3)


@pytest.mark.parametrize(("h", "order", "response"), [(0.25, 2, 1), (0.125, 8, 2), (0.4, 4, 3)])
def test_a_long_pulse_has_that_share_in_the_bandwidth(h, order, response):
    shape = {"shaping": cpm.SHAPINGS[response - 1], "response": response}
    symbols = 2 * np.random.default_rng(0).integers(order, size=(100, 300)) + 1 - order
    spectra = np.abs(np.fft.fft(reference.waveform(symbols, np.ones(2400), h, **shape))) ** 2
    inside = np.abs(np.fft.fftfreq(2400, 1 / 8)) <= cpm.bandwidth(h, order, **shape) / 2
    assert spectra[:, inside].sum() / spectra.sum() == pytest.approx(0.9, abs=0.01)


def test_the_room_in_a_chirp_follows_equations_8_and_9():
    time = np.linspace(0, 1, 101)
    carrier = time - 0.5
    expected = 2 * np.minimum(np.abs(carrier + 0.5), np.abs(carrier - 0.5))
    assert cpm.available_bandwidth(cpm.chirp_code("lfm", 64), time) == pytest.approx(expected)


def test_the_formula_is_near_simulated_error_rates():
    found = [cpm.bit_error_rate(1 / p, db) for p, db in [(2, 4), (4, 8), (8, 14), (16, 20)]]
    assert found == pytest.approx([2.5e-2, 1.7e-2, 1.4e-2, 1.3e-2], rel=0.1)


def test_the_papers_pulse_gets_the_papers_24_guards():
    assert cpm.Config("1/4", **PAPER).orders == (1,) * 12 + (2,) * 40 + (1,) * 12
    assert cpm.Config("1/4", guard_symbols=5, **PAPER).bits_per_pulse == 54


def test_a_sweep_that_leaves_the_edges_sooner_needs_fewer_guards():
    assert cpm.Config(base="nlfm").bits_per_pulse > cpm.Config(base="lfm").bits_per_pulse


def outside_the_band(config):
    pulses = cpm.transmit([bytes(1000)], config).reshape(-1, config.pri_samples)
    return 1 - radar.containment(pulses[:, : config.pulse_samples], 1, config.samples_per_chip)


def test_guards_keep_the_data_in_the_band():
    bare = 1 - radar.containment(cpm.Config(**PAPER).base_samples, 1, 8)
    guarded, unguarded = (outside_the_band(cpm.Config(guard_symbols=g, **PAPER)) for g in (None, 1))
    assert guarded - bare < (unguarded - bare) / 2


@pytest.mark.parametrize("staircase", ["index", "bits"])
def test_a_staircase_takes_the_highest_step_that_fits(staircase):
    config = cpm.Config("1/8", staircase=staircase)
    steps = {
        "index": [(Fraction(n, 8), 2) for n in (1, 2, 3, 4)],
        "bits": [(Fraction(1, 8), m) for m in (2, 4, 8)],
    }[staircase]
    for n, used in enumerate(zip(config.indices, config.orders, strict=True)):
        room = 2 * min(n, 63 - n) / 64 * 128 / 64
        fitting = [step for step in steps if cpm.bandwidth(*step) <= room]
        assert used == (fitting[-1] if fitting else (0, 1))
    assert set(zip(config.indices, config.orders, strict=True)) >= set(steps)


def test_the_bit_rate_counts_data_symbols():
    config = cpm.Config(order=4, guard_symbols=7, pri_samples=1000, sample_rate=1e6)
    assert (config.bits_per_symbol, config.bits_per_pulse, config.bit_rate) == (2, 100, 1e5)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"h": 0}, "h must be above 0"),
        ({"h": "1/0"}, "h must be a fraction"),
        ({"h": "1/5000"}, "limits are 4096 states"),
        ({"order": 16}, "order must be 2, 4 or 8"),
        ({"symbols": 200}, "symbols must be a whole number from 3 to 128"),
        ({"guard_symbols": 0}, "guard_symbols must be a whole number from 1"),
        ({"h": "1/2", "order": 8}, "guards leave 0"),
        ({"pri_samples": 260}, "pri_samples must be a whole number from 304"),
        ({"base": "lmf"}, "Did you mean 'lfm'"),
        ({"base_chips": 1e9}, r"base_chips \* samples_per_chip"),
        ({"staircase": "up"}, "staircase must be one of"),
    ],
)
def test_bad_configs_are_named(values, words):
    with pytest.raises(ValueError, match=words):
        cpm.Config(**values)
