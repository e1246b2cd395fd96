# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.radcom import ofdm

from reference.ofdm_decoders import rectangle_interference


@pytest.mark.parametrize(("width", "size", "symbols"), [(1, 2, 2), (4, 4, 2), (8, 64, 4)])
def test_a_rectangle_gives_the_closed_form(width, size, symbols):
    table = ofdm.interference_table([2.5] * width, size, symbols)
    np.testing.assert_allclose(table, rectangle_interference(2.5, width, size, symbols), atol=1e-7)


def test_symbols_that_are_not_hit_stay_clean():
    table = ofdm.interference_table([1, 1j], 8, 3, hit=[1, 0, 1])
    np.testing.assert_allclose(np.sum(np.abs(table[-1]) ** 2, axis=0), [2, 0, 2])


def test_a_table_too_large_is_refused_before_it_is_made():
    with pytest.raises(ValueError, match="entries"):
        ofdm.interference_table([1], 2048, 10_000)
