# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio.radcom import majorcom
from gnuradio.radcom.majorcom import ranking
from hypothesis import given
from hypothesis import strategies as st

from reference import majorcom as reference
from support import noise

splits = st.lists(st.integers(1, 2), min_size=1, max_size=3)


def through(rng, words, carriers, samples, receivers, sigma, weights=None):
    channel = noise(rng, (len(words), receivers, words.shape[1]))
    y = np.einsum("pcl,plt->pct", channel, majorcom.modulate(words, carriers, samples, weights))
    return y + sigma * noise(rng, y.shape), channel


def random_words(rng, mapper, count):
    return mapper.words(rng.integers(2, size=(count, mapper.bits_per_pulse)))


@given(splits)
def test_ranks_follow_the_lexicographic_order(split):
    every = ranking.every(split)
    assert list(map(tuple, every)) == reference.allocations(split)
    assert ranking.rank(every, split).tolist() == list(range(len(every)))


@given(
    st.sampled_from([(64, 2, 32), (64, 8, 32), (256, 32, 64), (7, 3, 5), (4, 1, 1)]),
    st.integers(0, 99),
)
def test_bits_come_back_from_their_words(shape, seed):
    mapper = majorcom.Mapper(*shape)
    bits = np.random.default_rng(seed).integers(2, size=(3, mapper.bits_per_pulse))
    bits[0] = 1
    assert (mapper.bits(mapper.words(bits)) == bits).all()
    assert mapper.carrier_bits == math.floor(math.log2(math.comb(*shape[:2])))


def test_a_word_that_no_bits_stand_for_reads_as_the_one_before():
    mapper = majorcom.Mapper(2, 2, 4)  # Ranks 0, 1, 3 and 4 of 6 stand for 00, 01, 11 and 10.
    bits = mapper.bits(reference.words(2, (2, 2))).tolist()
    assert bits == [[0, 0], [0, 1], [0, 1], [1, 1], [1, 0], [1, 0]]


def test_the_pulses_are_the_papers():
    frequencies, spacing_m = 1.9e9 + 1e7 * np.arange(5), 0.08
    weights = np.exp(2j * np.pi * np.outer(frequencies, range(4)) * spacing_m / 2 / reference.LIGHT)
    assert np.allclose(majorcom.steering(frequencies, 4, spacing_m, 30), weights)
    pulse = majorcom.modulate([[4, 1, 1, 4]], 5, 11, weights)[0]
    assert np.allclose(pulse, reference.sent([4, 1, 1, 4], 5, 11, weights), atol=1e-6)


@pytest.mark.parametrize("samples", [8, 9, 3])
@pytest.mark.parametrize("split", [(3,), (2, 2), (2, 1), (2, 1, 1), (1, 1, 1, 1)])
def test_ml_is_brute_force(split, samples):
    rng, every = np.random.default_rng(samples), reference.words(4, split)
    for weights in (None, np.exp(2j * np.pi * rng.random((4, sum(split))))):
        y, channel = through(rng, rng.choice(every, 5), 4, samples, 2, 3, weights)
        found = majorcom.decode(y, channel, 4, len(split), weights=weights)
        best = [reference.ml(*pulse, 4, every, weights) for pulse in zip(y, channel, strict=True)]
        assert (found == best).all()


@pytest.mark.parametrize("options", [{"split": (1, 3)}, {"codebook": [[0, 0, 1, 1], [1, 0, 1, 0]]}])
def test_ml_keeps_to_a_mappers_words(options):
    rng, mapper = np.random.default_rng(0), majorcom.Mapper(5, 2, 4, **options)
    every = mapper.words(np.array(list(np.ndindex(*[2] * mapper.bits_per_pulse))))
    y, channel = through(rng, rng.choice(every, 30), 5, 10, 2, 4)
    best = [reference.ml(*pulse, 5, every) for pulse in zip(y, channel, strict=True)]
    assert (majorcom.decode(y, channel, 5, 2, mapper=mapper) == best).all()


@pytest.mark.parametrize("samples", [10, 7])
@pytest.mark.parametrize("split", [(2, 2), (2, 1, 1)])
@pytest.mark.parametrize("method", ["iter-ml", "noniter-ml", "iter-greedy", "noniter-greedy"])
def test_the_algorithms_are_the_papers(method, split, samples):
    rng = np.random.default_rng(1)
    y, channel = through(rng, rng.choice(reference.words(5, split), 10), 5, samples, 3, 3)
    form = method.endswith("greedy"), 10 if method.startswith("iter") else 1
    literal = [
        reference.algorithm(*pulse, 5, split, *form) for pulse in zip(y, channel, strict=True)
    ]
    assert (majorcom.decode(y, channel, 5, len(split), method) == literal).all()


@pytest.mark.parametrize("start", ["omp", "lasso"])
def test_sparse_recovery_parts_carriers_that_the_fft_cannot(start):
    rng = np.random.default_rng(2)
    words = random_words(rng, majorcom.Mapper(16, 2, 4), 200)
    y, channel = through(rng, words, 16, 11, 4, 0.01)
    found = [majorcom.decode(y, channel, 16, 2, "noniter-greedy", start=s) for s in ("fft", start)]
    fft, sparse = ((each != words).any(axis=1).mean() for each in found)
    assert sparse < 0.02 < fft


@pytest.mark.parametrize(
    ("active", "serves"), [(2, "relaxed"), (4, "relaxed"), (16, "iter-greedy")]
)
def test_a_large_array_is_refused_with_the_decoder_that_serves(active, serves):
    rng = np.random.default_rng(3)
    words = random_words(rng, majorcom.Mapper(64, active, 32), 5)
    y, channel = through(rng, words, 64, 64, 16, 0.1)
    with pytest.raises(ValueError, match=f"limit is 8,388,608. Use '{serves}'"):
        majorcom.decode(y, channel, 64, active)
    assert (majorcom.decode(y, channel, 64, active, serves) == words).all()


def test_the_papers_bit_error_rate_at_minus_16_db():
    """8.1e-3 is from an independent implementation, whose labels differ."""
    rng, mapper = np.random.default_rng(4), majorcom.Mapper(7, 2, 6)
    words = random_words(rng, mapper, 10_000)
    y, channel = through(rng, words, 7, 70, 4, 10**0.8)
    found = majorcom.decode(y, channel, 7, 2, mapper=mapper)
    assert np.mean(mapper.bits(found) != mapper.bits(words)) == pytest.approx(8.1e-3, rel=0.25)


@pytest.mark.parametrize("method", majorcom.METHODS)
def test_no_pulses_give_no_words(method):
    assert majorcom.decode(np.ones((0, 2, 8)), np.ones((0, 2, 4)), 4, 2, method).shape == (0, 4)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"active": 5}, "active"),
        ({"method": "greedy"}, "noniter-greedy"),
        ({"channel": np.ones((3, 3, 4))}, "channel must have the shape"),
        ({"y": np.full((3, 2, 8), np.nan)}, "finite"),
        ({"weights": np.ones((4, 3))}, "weights"),
    ],
)
def test_bad_arguments_are_named(change, words):
    good = {"y": np.ones((3, 2, 8)), "channel": np.ones((3, 2, 4)), "carriers": 4, "active": 2}
    with pytest.raises(ValueError, match=words):
        majorcom.decode(**good | change)
