# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import re
from pathlib import Path

from gnuradio.radcom.study.experiment import Comparison, Context, experiments

from support import ROOT, assert_refused, radcom, radcom_json


def test_lists_experiments_that_the_manual_reports():
    listed = {experiment["name"] for experiment in radcom_json("reproduce")["experiments"]}
    assert listed == set(experiments()) >= {"ofdm-table-6", "single-carrier-fig-2"}
    page = (ROOT / "docs" / "results.md").read_text()
    assert set(re.findall(r"^### `?([\w-]+)", page, re.M)) <= listed


def test_writes_the_table_the_figure_and_the_comparison(tmp_path):
    result = radcom_json("reproduce", "single-carrier-table-1", "--out", tmp_path / "new")
    assert [line["agrees"] for line in result["comparisons"]] == [True] * 5
    assert len(list(csv.DictReader(Path(result["csv"]).read_text().splitlines()))) == 4
    assert Path(result["pdf"]).read_bytes().startswith(b"%PDF")
    assert "| the same | 100.0% | agrees |" in Path(result["comparison"]).read_text()


def test_the_claims_of_figure_1_hold(tmp_path):
    name = "single-carrier-fig-1"
    outcome = experiments()[name].run(Context(tmp_path / name, running={"workers": 1}))
    assert {comparison.agrees for comparison in outcome.comparisons} == {True}


def test_a_difference_is_said():
    assert Comparison.within("x", 1, 1.5, 0.1, "why").cells() == ["x", "1", "1.5", "differs: why"]


def test_refuses_an_unknown_name_with_the_nearest():
    assert_refused(radcom("reproduce", "ofdm-table6"), "Did you mean 'ofdm-table-6'")
