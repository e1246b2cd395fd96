# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio.radcom.study import Errors, Mean
from gnuradio.radcom.study.tally import estimate, tally
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats


def interval(measure):
    return estimate([tally("x", measure, len(next(iter(vars(measure).values()))))])


@pytest.mark.parametrize("errors", [0, 1, 17, 200])
def test_single_outcomes_get_the_exact_binomial_interval(errors):
    found = interval(Errors(np.arange(200) < errors))
    assert (found.low, found.high) == pytest.approx(stats.binomtest(errors, 200).proportion_ci())


def test_a_mean_gets_students_interval():
    values = np.random.default_rng(0).normal(3, 2, 12)
    found = interval(Mean(values))
    assert (found.low, found.high) == pytest.approx(
        stats.t.interval(0.95, 11, values.mean(), stats.sem(values))
    )


@pytest.mark.parametrize(("hit", "within"), [(0.01, 0.5), (0.1, 0.3), (1, 0.002)])
def test_covers_the_truth_however_errors_bunch_in_frames(hit, within):
    rng = np.random.default_rng(1)
    wrong = (rng.random((600, 400)) < hit) * rng.binomial(500, within, (600, 400))
    found = [interval(Errors(run, 500)) for run in wrong]
    assert 0.93 < np.mean([each.low <= hit * within <= each.high for each in found]) < 0.997


def test_widens_when_whole_batches_fail_together():
    rng = np.random.default_rng(2)
    covered = 0
    for _ in range(200):
        rates = rng.choice([0.01, 0.39], 20)
        found = estimate([tally("x", Errors(rng.random(100) < rate), 100) for rate in rates])
        covered += found.low <= 0.2 <= found.high
    assert covered > 184


def test_no_errors_bound_the_frames_and_not_the_bits():
    assert interval(Errors(np.zeros(100), 4000)).high == pytest.approx(1 - 0.025 ** (1 / 100))


def test_nothing_counted_is_not_a_rate_of_zero():
    assert math.isnan(interval(Errors([0, 0], 0)).value)


@given(st.lists(st.lists(st.integers(0, 8), min_size=1, max_size=6), min_size=1, max_size=5))
def test_the_interval_holds_the_value(batches):
    found = estimate([tally("x", Errors(batch, 8), len(batch)) for batch in batches])
    assert 0 <= found.low <= found.value <= found.high <= 1
    assert found.total == sum(map(sum, batches))


@pytest.mark.parametrize("measure", [Errors([2, 0]), Errors([1]), Mean([np.nan, 1]), [0, 1]])
def test_refuses_a_measure_that_cannot_be(measure):
    with pytest.raises(ValueError, match="the measure x must"):
        tally("x", measure, 2)
