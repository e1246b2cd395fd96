# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import math

import numpy as np
import pytest
from gnuradio.radcom import radar

SEEDS = range(25)
# Width in µs, PRF in Hz, pulses for each PRF, and chirp in MHz.
LIMITS = {
    "fcc-0": ((1, 1), (1e6 / 1428,) * 2, (18, 18), (0, 0)),
    "fcc-1": ((1, 1), (1e6 / 3066, 1e6 / 518), (18, 102), (0, 0)),
    "fcc-2": ((1, 5), (1e6 / 230, 1e6 / 150), (23, 29), (0, 0)),
    "fcc-3": ((6, 10), (2000, 5000), (16, 18), (0, 0)),
    "fcc-4": ((11, 20), (2000, 5000), (12, 16), (0, 0)),
    "etsi-reference": ((1, 1), (700, 700), (18, 18), (0, 0)),
    "etsi-1": ((0.5, 5), (200, 1000), (10, 10), (0, 0)),
    "etsi-2": ((0.5, 15), (200, 1600), (15, 15), (0, 0)),
    "etsi-3": ((0.5, 15), (2300, 4000), (25, 25), (0, 0)),
    "etsi-4": ((20, 30), (2000, 4000), (20, 20), (5, 5)),
    "etsi-5": ((0.5, 2), (300, 400), (10, 10), (0, 0)),
    "etsi-6": ((0.5, 2), (400, 1200), (15, 15), (0, 0)),
    "cbrs-p0n-1": ((0.5, 2.5), (900, 1100), (15, 40), (0, 0)),
    "cbrs-p0n-2": ((13, 52), (300, 3000), (5, 20), (0, 0)),
    "cbrs-q3n-1": ((3, 5), (300, 3000), (8, 24), (50, 100)),
    "cbrs-q3n-2": ((10, 30), (300, 3000), (2, 8), (1, 10)),
    "cbrs-q3n-3": ((50, 100), (300, 3000), (8, 24), (50, 100)),
}


@pytest.mark.parametrize("name", LIMITS)
def test_draws_stay_within_the_standard(name):
    for seed in SEEDS:
        train = radar.preset(name, seed)
        count = train.pulses_per_burst / len(train.intervals_s)
        for pri in train.intervals_s:
            drawn = train.pulse.width_s * 1e6, 1 / pri, count, abs(train.pulse.chirp_hz) / 1e6
            for value, (low, high) in zip(drawn, LIMITS[name], strict=True):
                assert low - 1e-9 <= value <= high + 1e-9


def test_fcc_1_counts_its_pulses_from_the_pri():
    for train in (radar.preset("fcc-1", seed) for seed in SEEDS):
        assert train.pulses_per_burst == math.ceil(19e6 / (360 * round(train.pri_s * 1e6)))


def test_fcc_5_has_8_to_20_bursts_in_12_s():
    for seed in SEEDS:
        plan = radar.schedule(radar.preset("fcc-5", seed), 1e5, 2_000_000)
        assert plan.start_s[-1] < 12
        assert 8 <= 1 + np.sum(np.diff(plan.start_s) > 2.001e-3) <= 20
        assert ((plan.width_s > 49.9e-6) & (plan.width_s < 100.1e-6)).all()


def test_fcc_6_hops_every_9_pulses():
    hops = radar.schedule(radar.preset("fcc-6"), 1e6, 10**6).offset_hz.reshape(100, 9)
    assert (hops == hops[:, :1]).all()
    assert len(set(hops[:, 0])) == 100


@pytest.mark.parametrize(("name", "low", "high"), [("etsi-5", 20, 50), ("etsi-6", 80, 400)])
def test_etsi_staggers_keep_their_distance(name, low, high):
    for train in (radar.preset(name, seed) for seed in SEEDS):
        assert len(train.pri_s) in (2, 3)
        for a, b in itertools.combinations(train.pri_s, 2):
            assert low <= round(abs(1 / a - 1 / b)) <= high


@pytest.mark.parametrize("name", radar.PRESETS)
def test_every_preset_is_repeatable_and_can_be_generated(name):
    train = radar.preset(name, 3)
    assert train == radar.preset(name, 3)
    count = int((train.start_s + 0.31) * 2e6)
    assert 0.02 < np.abs(radar.generate(train, 2e6, count)).max() < 2
