# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.radcom import constellation, radar, thoracs
from gnuradio.radcom._native.thoracs import Designer
from gnuradio.radcom.study.papers.thoracs.setting import radar_figures, symbols
from hypothesis import given, settings
from hypothesis import strategies as st

from reference import thoracs as reference
from support import noise, power

CENTRE = np.arange(-25, 25)


def evm(pulses, sent):
    bins = np.arange(sent.shape[1]) - sent.shape[1] // 2
    return np.sqrt(power(reference.symbols(pulses, bins) - sent))


@pytest.mark.parametrize(("band", "length", "count"), [(200, 600, 50), (35, 105, 9)])
def test_the_kernel_follows_the_papers_equations(band, length, count, both_code_paths):
    sent, bins = symbols(0, 4, count, 16), np.arange(count) - count // 2
    start = np.exp(2j * np.pi * np.random.default_rng(0).random((4, length)))
    mask = reference.mask(band, length)
    rows = np.tile(bins % length, (4, 1))
    ours = Designer(mask, 4, 3, 0, 0).design(start, rows, sent * mask[2 * bins], 1)
    assert np.abs(ours - reference.design(sent, start, band, (4, 3))).max() < 1e-3


def test_the_fast_method_is_cleaner_and_leaves_the_radar_as_it_was():
    sent = symbols(0, 1000)
    fast, paper = (thoracs.design(sent, method=method) for method in ("fast", "paper"))
    assert np.abs(np.abs(fast) - 1).max() < 1e-6
    assert evm(fast, sent) < 1e-3
    assert 0.0045 / 2 < evm(paper, sent) < 0.0045 * 2
    assert power(np.fft.fft(fast)[:, CENTRE]) * 50 / 600**2 == pytest.approx(0.23, abs=0.005)
    # From a separate implementation of the paper's method.
    checked = {"pulse_sidelobe_db": -26.8, "summed_sidelobe_db": -49, "out_of_band_db": -14.8}
    theirs = radar_figures(paper)
    assert theirs == pytest.approx(checked, abs=1.5)
    assert all(level < theirs[name] + 1 for name, level in radar_figures(fast).items())


def test_symbols_that_no_pulse_can_hold_come_out_nearly_as_well_as_is_possible():
    sent = symbols(0, 4)
    sent[:, ::2] = sent[:, :1]
    pulses = thoracs.design(sent)
    floor = np.sqrt(reference.least_errors(sent, pulses).mean())
    assert 0.02 < floor < evm(pulses, sent) < 1.1 * floor


def test_150_subcarriers_are_distorted_unless_their_share_is_lower():
    sent = symbols(0, 100, 150)
    assert evm(thoracs.design(sent, method="paper"), sent) == pytest.approx(0.109, abs=0.012)
    pulses = thoracs.design(sent, share=0.3)
    assert power(thoracs.demodulate(pulses, 150, share=0.3) - sent) < 0.01**2
    held = power(np.fft.fft(pulses)[:, np.arange(-75, 75)]) * 150 / 600**2
    assert held == pytest.approx(0.3, abs=0.005)


@pytest.mark.parametrize("method", thoracs.METHODS)
def test_the_seed_sets_the_pulses_and_the_threads_do_not(method):
    sent = symbols(1, 11)
    one, *more = (thoracs.design(sent, method=method, threads=n) for n in (1, 2, 5))
    assert all(np.array_equal(one, other) for other in more)
    assert np.array_equal(one[:3], thoracs.design(sent[:3], method=method))
    assert power(one - thoracs.design(sent, seed=1, method=method)) > 1


@settings(max_examples=20)
@given(
    st.sampled_from([(35, 3), (64, 2), (200, 3)]),
    st.floats(0, 0.15),
    st.sampled_from([4, 16, 64]),
    st.sampled_from(thoracs.PLACEMENTS),
    st.integers(0, 2**63 - 1),
)
def test_symbols_come_back_from_any_bins(shape, fill, size, placement, seed):
    band, count = shape[0], 1 + int(fill * shape[0])
    sent, bins = symbols(seed, 3, count, size), thoracs.hops(3, count, band, placement, seed)
    assert np.array_equal(bins, reference.hops(3, count, band, placement, seed, 0))
    pulses = thoracs.design(sent, *shape, seed, bins=bins)
    assert np.abs(np.abs(pulses) - 1).max() < 1e-6
    assert np.abs(reference.symbols(pulses, bins, band) - sent).max() < 0.005
    assert np.abs(thoracs.demodulate(pulses, count, band, bins=bins) - sent).max() < 0.005


def test_the_mean_spectrum_is_the_one_that_was_asked_for():
    spectrum, sent = [0, 0, 1, 2, 1, 0.2, 0, 0, 0], symbols(0, 100, 20)
    pulses = thoracs.design(sent, spectrum=spectrum)
    frequencies, density = radar.spectrum(pulses, 1)
    wanted = np.interp(frequencies, np.linspace(-0.5, 0.5, 9), spectrum)
    assert np.abs(density - wanted / wanted.mean()).mean() < 0.15
    assert power(thoracs.demodulate(pulses, 20, spectrum=spectrum) - sent) < 1e-6


def test_no_pulses_and_empty_subcarriers():
    assert thoracs.design(np.zeros((0, 50))).shape == (0, 600)
    notched = thoracs.design([[0] * 10])
    assert np.abs(reference.symbols(notched, np.arange(-5, 5))).max() < 1e-3


def test_the_equaliser_follows_the_papers_equations():
    rng = np.random.default_rng(0)
    pilot, taps = noise(rng, 100), noise(rng, 7)
    heard = np.convolve(pilot, taps) + 0.1 * noise(rng, 106)
    estimate = thoracs.estimate_channel(pilot, heard)
    assert estimate == pytest.approx(reference.wiener(pilot, heard), abs=1e-5)
    for length in (7, 30, 31):
        literal = reference.zero_forcing(taps, length, 0.01)
        assert thoracs.zero_forcing(taps, length, 0.01) == pytest.approx(literal, abs=1e-5)


def test_theory_meets_a_simulation():
    config, rng = thoracs.Config(placement="contiguous-hopped"), np.random.default_rng(0)
    sent, bins, points = symbols(0, 300, size=16), thoracs.hops(300), constellation.qam(16)
    pulses = thoracs.design(sent, bins=bins)
    got = reference.symbols(pulses + noise(rng, pulses.shape) * 10**-0.5, bins)
    decided = points[np.abs(got[..., None] - points).argmin(axis=-1)]
    assert thoracs.symbol_error_rate(config, 10) == pytest.approx(np.mean(decided != sent), rel=0.1)
    assert thoracs.noise_evm(config, 10) ** 2 == pytest.approx(power(got - sent), rel=0.03)
    assert thoracs.energy_share(thoracs.Config(subcarriers=150)) == pytest.approx(0.62, abs=0.005)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: thoracs.design([1, 1]), "shape"),
        (lambda: thoracs.design([[np.nan]]), "finite"),
        (lambda: thoracs.design(np.ones((1, 201))), "number of subcarriers"),
        (lambda: thoracs.design(np.full((1, 50), 7)), "unit mean power"),
        (lambda: thoracs.design([[1]], 1e9), "time_bandwidth"),
        (lambda: thoracs.design([[1, 1]], bins=[3, 3]), "distinct"),
        (lambda: thoracs.design([[1]], bins=[300]), "from -300 to 299"),
        (lambda: thoracs.design([[1]], bins=[0.5]), "whole numbers"),
        (lambda: thoracs.design([[1]], share=23), "share"),
        (lambda: thoracs.design([[1]], spectrum=[1, 0, 1]), "on the bin 0"),
        (lambda: thoracs.design([[1]], spectrum=[1, -1]), "powers of 0 or more"),
        (lambda: thoracs.design([[1]], spectrum=[0, 0]), "above 0"),
        (lambda: thoracs.design([[1]], method="Paper"), "Did you mean 'paper'"),
        (lambda: thoracs.design([[1]], threads=0), "threads"),
        (lambda: thoracs.demodulate(np.ones((1, 601)), 50), "multiple of time_bandwidth"),
        (lambda: thoracs.estimate_channel([1, 1], [1]), "received must have"),
        (lambda: thoracs.zero_forcing([0, 0]), "not 0"),
        (lambda: thoracs.Config("8psk"), "modulation"),
        (lambda: thoracs.Config(pri_samples=650), "pri_samples"),
        (lambda: thoracs.transmit([bytes(4097)]), "length of a packet"),
        (lambda: thoracs.receive([0], "16qam"), "config must be a radcom.thoracs.Config"),
        (lambda: thoracs.receive([0], decoder="best"), "decoder"),
    ],
)
def test_bad_values_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
