# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.radcom import constellation

from support import power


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
