# SPDX-License-Identifier: GPL-3.0-or-later
from dataclasses import replace

import pytest
from gnuradio.radcom import study
from gnuradio.radcom.study import journal
from hypothesis import given
from hypothesis import strategies as st

from dask_cluster import cluster
from study_trials import bursts, fatal_once, sweep

ALONE = study.run(sweep(), workers=1)


def test_each_point_ends_at_its_errors_or_its_trials():
    assert [row.trials for row in (ALONE[0], ALONE[-1])] == [3050, 100]
    for row in ALONE[1:3]:
        assert row["frames"].total >= 40
        assert row["bits"].low < row.point["p"] / 2 < row["bits"].high
        shorter = replace(sweep(trials=row.trials - 100), points=[row.point])
        assert study.run(shorter, workers=1)[0]["frames"].total < 40


def test_a_point_depends_on_the_seed_and_not_on_the_rest_of_the_grid():
    assert study.run(replace(sweep(), points=[{"p": 0.05}]), workers=1) == [ALONE[2]]
    assert study.run(sweep(seed=8), workers=1)[2] != ALONE[2]


@pytest.fixture(scope="module")
def whole_journal(tmp_path_factory):
    path = tmp_path_factory.mktemp("journal") / "whole.jsonl"
    study.run(sweep(), path, workers=1)
    return path


@given(st.integers(0, 1000))
def test_resumes_from_a_journal_cut_at_any_byte(whole_journal, place):
    content, path = whole_journal.read_bytes(), whole_journal.with_name("cut.jsonl")
    kept, calls = content[: len(content) * place // 1000], []
    path.write_bytes(kept)

    def counted(*arguments):
        calls.append(1)
        return bursts(*arguments)

    assert study.run(sweep(counted), path, workers=1) == ALONE
    assert len(calls) == content.count(b"\n") - max(kept.count(b"\n"), 1)
    assert sorted(path.read_bytes().splitlines()) == sorted(content.splitlines())


def test_repeated_and_damaged_lines_change_nothing(whole_journal, tmp_path):
    lines = whole_journal.read_bytes().splitlines(keepends=True)
    lines[5] = b"\0" * 40 + b"\n"
    (tmp_path / "j").write_bytes(b"".join(lines + lines[1:]))
    assert study.run(sweep(), tmp_path / "j", workers=1) == ALONE


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (sweep(seed=8), "seed is 7 there, and 8 here"),
        (sweep(fixed={"q": 1}), "q is not set there"),
        (replace(sweep(), points=[{"p": 0}]), "points: 4 there, 1 here"),
    ],
)
def test_refuses_another_scenarios_journal(whole_journal, other, words):
    before = whole_journal.read_bytes()
    with pytest.raises(ValueError, match=words):
        study.run(other, whole_journal, workers=1)
    assert whole_journal.read_bytes() == before


@pytest.mark.parametrize("content", ["my notes", "my notes\n"])
def test_leaves_a_file_that_is_no_journal(content, tmp_path):
    (tmp_path / "j").write_text(content)
    with pytest.raises(ValueError, match="not a sweep's journal"):
        study.run(sweep(), tmp_path / "j", workers=1)
    assert (tmp_path / "j").read_text() == content


def test_another_release_may_read_a_journal_but_not_add_to_it(whole_journal, tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "__version__", "9")
    assert study.run(sweep(), whole_journal, workers=1) == ALONE
    (tmp_path / "j").write_bytes(whole_journal.read_bytes()[:-200])
    with pytest.raises(ValueError, match="was begun by release"):
        study.run(sweep(), tmp_path / "j", workers=1)


def test_two_sweeps_cannot_share_a_journal(tmp_path):
    with journal.opened(tmp_path / "j", {}), pytest.raises(ValueError, match="another sweep"):
        study.run(sweep(), tmp_path / "j", workers=1)


def run_with_a_worker_killed(folder, **where):
    fuse, lit = folder / "fuse", []

    def progress(done, total):
        if done > total / 3 and not lit:
            lit.append(fuse.touch())

    rows = study.run(sweep(fatal_once, fixed={"fuse": str(fuse)}), progress=progress, **where)
    assert lit
    assert not fuse.exists()
    return rows


def test_a_pool_gives_the_same_numbers_though_a_worker_is_killed(tmp_path):
    assert run_with_a_worker_killed(tmp_path, workers=2) == ALONE


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(tmp_path):
    """Its scheduler cannot import the module, and is killed in the end."""
    with cluster(2, tmp_path) as (address, (scheduler, *workers)):
        assert run_with_a_worker_killed(tmp_path, scheduler=address) == ALONE
        assert {worker.poll() for worker in workers} == {None, -9}
        with pytest.raises(OSError, match=r"^lost the scheduler at \S+ Run again to resume$"):
            study.run(sweep(), scheduler=address, progress=lambda *_: scheduler.kill())


def test_workers_that_lack_the_module_give_one_line(tmp_path):
    with (
        cluster(1, tmp_path, lacking=("scheduler", "worker")) as (address, _),
        pytest.raises(OSError, match=r"^a Dask worker .* cannot import .*no GNU Radio here"),
    ):
        study.run(sweep(), scheduler=address)
