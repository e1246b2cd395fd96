# SPDX-License-Identifier: GPL-3.0-or-later
"""Two cheap radios differ by tens of kHz, which at a low rate is much of the band."""

import numpy as np
import pytest
from gnuradio.radcom import cpm, lte, majorcom, single_carrier, thoracs

from support import noise


@pytest.mark.parametrize("share", [0.045, -0.08, 0.16])
@pytest.mark.parametrize(
    "scheme", [single_carrier, lte, cpm, thoracs, majorcom], ids=lambda module: module.__name__
)
def test_an_offset_is_found_while_the_signal_stays_in_the_band(scheme, share):
    rng = np.random.default_rng(0)
    packets = [rng.bytes(500) for _ in range(12)] if scheme is lte else [rng.bytes(20)]
    sent = np.pad(np.atleast_2d(scheme.transmit(packets)), ((0, 0), (2777, 2000)))
    heard = sent * np.exp(2j * np.pi * share * np.arange(sent.shape[1]))
    frames = scheme.receive(np.squeeze(heard + 0.1 * noise(rng, sent.shape) + 0.1))
    assert [frame.payload for frame in frames] == packets
    offset_hz = share * scheme.Config().sample_rate
    assert frames[-1].frequency_offset_hz == pytest.approx(offset_hz, abs=400)
