# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.radcom.study.experiment import Context, experiments


def test_every_figure_has_an_experiment():
    assert {f"majorcom-fig-{n}" for n in range(4, 14)} <= set(experiments())


@pytest.mark.parametrize("name", ["majorcom-fig-4", "majorcom-fig-10", "majorcom-beam"])
def test_the_quick_ones_agree_with_the_paper(name, tmp_path):
    outcome = experiments()[name].run(Context(tmp_path / name))
    assert {comparison.agrees for comparison in outcome.comparisons} == {True}
