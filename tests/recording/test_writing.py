# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
import sigmf
from gnuradio.radcom import recording

from support import noise

ROWS = noise(np.random.default_rng(0), (3, 500)).astype(np.complex64)


def test_the_sigmf_package_accepts_it_and_reads_the_same(tmp_path):
    with recording.Writer(tmp_path / "x.sigmf-meta", 2e6, 3, 2.4e9) as writer:
        writer.annotate(10, 5, 'a "pulse"')
        writer.write(ROWS[:, :123])
        writer.write(ROWS[:, 123:])
        writer.annotate(498, 8, "runs over the end")
        writer.annotate(500, 8, "lies beyond it")
    theirs = sigmf.fromfile(tmp_path / "x.sigmf-meta")  # This checks the hash.
    theirs.validate()
    assert (theirs.read_samples().T == ROWS).all()
    assert theirs.get_captures() == [{"core:sample_start": 0, "core:frequency": 2.4e9}]
    assert [tuple(a.values()) for a in theirs.get_annotations()] == [
        (10, 5, 'a "pulse"'),
        (498, 2, "runs over the end"),
    ]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["x.sigmf-data", "x.sigmf-meta"]


def test_bare_samples_and_an_empty_recording(tmp_path):
    recording.write(tmp_path / "x.cf32", ROWS[0], 1e6)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [ROWS[0].astype("<c8").tobytes()]
    recording.write(tmp_path / "empty", [], 1e6)
    assert recording.Recording(tmp_path / "empty").read().shape == (0,)


def test_a_failed_recording_leaves_the_older_one(tmp_path):
    recording.write(tmp_path / "x", ROWS[0], 1e6)

    def record():
        with recording.Writer(tmp_path / "x", 1e6) as writer:
            writer.write(ROWS[1])
            writer.write(ROWS)

    with pytest.raises(ValueError, match=r"shape \(1, samples\)"):
        record()
    assert (recording.Recording(tmp_path / "x").read() == ROWS[0]).all()
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(("name", "words"), [("x.wav", "sigmf-meta"), ("no/x", "no folder")])
def test_bad_names_are_refused(name, words, tmp_path):
    with pytest.raises(ValueError, match=words):
        recording.Writer(tmp_path / name, 1e6)
