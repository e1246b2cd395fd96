# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.radcom import constellation
from hypothesis import given
from hypothesis import strategies as st

from support import ROOT, power

SAMPLE = ROOT / "tests" / "study" / "samples" / "constellation_v1.json"


@pytest.mark.parametrize("name", constellation.NAMES)
def test_unit_power_and_neighbours_one_bit_apart(name):
    points = constellation.named(name)
    distance = np.abs(points[:, None] - points) + 9 * np.eye(len(points))
    neighbours = np.argwhere(distance < distance.min() * 1.001)
    assert power(points) == pytest.approx(1)
    assert {int(a ^ b).bit_count() for a, b in neighbours} == {1}


def test_labels_are_those_of_the_frame_format():
    np.testing.assert_allclose(constellation.pam(4) * np.sqrt(5), [-3, -1, 3, 1])
    np.testing.assert_allclose(constellation.named("16-QAM")[0b0110] * np.sqrt(10), -1 + 3j)
    np.testing.assert_allclose(constellation.psk(4), [1, 1j, -1j, -1], atol=1e-15)


def test_version_1_files_still_open():
    np.testing.assert_array_equal(constellation.load(SAMPLE), [1, 1j, -1j, -1])


@given(st.sets(st.complex_numbers(max_magnitude=9, width=64), min_size=2, max_size=9))
def test_a_saved_file_gives_the_same_points(tmp_path_factory, points):
    path = tmp_path_factory.getbasetemp() / "points.json"
    constellation.save(path, list(points), {"snr_db": 20})
    assert constellation.load(path).tolist() == list(points)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reads_a_file_saved_on_windows(encoding, tmp_path):
    (tmp_path / "c.json").write_text(SAMPLE.read_text(), encoding, newline="\r\n")
    np.testing.assert_array_equal(constellation.load(tmp_path / "c.json"), [1, 1j, -1j, -1])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "needs a later release"),
        ("radcom-", "other-", "not a constellation"),
        ("[0.0, 1.0]", "[1.0, 0.0]", "4 with 3 distinct"),
        ("[0.0, 1.0]", "[NaN, 1.0]", "must be a number"),
        ("[0.0, 1.0]", "0.5", "list of pairs"),
        ("]\n}", "", "not JSON"),
    ],
)
def test_refuses_a_bad_file(old, new, words, tmp_path):
    (tmp_path / "c.json").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(ValueError, match=words):
        constellation.load(tmp_path / "c.json")


def test_gnuradio_maps_and_slices_with_the_same_labels():
    theirs = constellation.to_gnuradio(SAMPLE)
    assert theirs.bits_per_symbol() == 2
    for label, point in enumerate([1, 1j, -1j, -1]):
        assert theirs.map_to_points_v(label) == [point]
        assert theirs.decision_maker_v([0.8 * point + 0.1]) == label
