# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.radcom.study.experiment import Context, experiments


def run(name, tmp_path):
    outcome = experiments()[name].run(Context(tmp_path / name, running={"workers": 1}))
    for axes in outcome.figure.axes:
        assert axes.get_xlabel() or axes.get_ylabel() or axes.get_title()
    return outcome


@pytest.mark.parametrize("name", ["fig-2", "fig-3", "fig-4", "trade-off"])
def test_the_papers_claims_hold(name, tmp_path):
    verdicts = {each.agrees for each in run(f"cpm-{name}", tmp_path).comparisons}
    assert verdicts - {None} == {True}


def test_the_spectrum_is_broader_without_guards(tmp_path):
    edge = next(line for line in run("cpm-fig-5", tmp_path).table if line["frequency"] >= 0.6)
    assert edge["no_guards_db"] > max(edge["guards_db"], edge["base_db"]) + 3


def test_mismatched_filters_meet_their_aim_on_the_papers_pulse(tmp_path):
    table = run("cpm-mismatch", tmp_path).table
    lines = {line["mismatch_loss_db"]: line for line in table if line["h"] == "1/4"}
    assert lines[2]["residue_db"] < lines[0]["residue_db"] - 10
    assert lines[2]["snr_loss_db"] < 2
