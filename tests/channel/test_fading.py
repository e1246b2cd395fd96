# SPDX-License-Identifier: GPL-3.0-or-later
import csv

import numpy as np
import pytest
from gnuradio import blocks
from gnuradio.radcom import channel
from gnuradio.radcom.channel.fading import PROFILES
from scipy import stats
from scipy.special import j0

from support import run_chain

#: The RMS delay spreads that TS 36.101 states.
SPREADS_NS = {"epa": 43, "eva": 357, "etu": 991}


def test_the_profiles_are_the_standards(outside_data):
    with (outside_data / "standards" / "delay_profiles_36101_B.2.1.csv").open() as file:
        rows = [
            (r["model"].lower(), int(r["delay_ns"]), float(r["power_dB"]))
            for r in csv.DictReader(file)
        ]
    assert rows == [(name, *path) for name in PROFILES for path in PROFILES[name].items()]


@pytest.mark.parametrize("name", SPREADS_NS)
def test_delay_spread_and_power(name):
    """Impulses far apart in time, with the spread read from neighbouring frequencies."""
    rate, size = 30.72e6, 256
    impulses = np.tile(np.eye(1, size)[0], 1500)
    heard = channel.loopback(impulses, channel.Config(200, fading=name, doppler_hz=3e4), rate)
    # A path gives its gain at the time when it arrives, which is as random as any other.
    band = np.fft.fftshift(np.fft.fft(heard[: len(impulses)].reshape(-1, size), 4 * size), 1)[
        :, 200:-200
    ]
    power = np.mean(np.abs(band) ** 2)
    likeness = abs(np.mean(band[:, 1:] * band[:, :-1].conj())) / np.sqrt(
        np.mean(np.abs(band[:, 1:]) ** 2) * np.mean(np.abs(band[:, :-1]) ** 2)
    )
    spread_s = np.sqrt(2 * (1 - likeness)) / (2 * np.pi * rate / (4 * size))
    assert (power, spread_s * 1e9) == pytest.approx((1, SPREADS_NS[name]), rel=0.07)


def test_a_tone_fades_by_rayleigh_with_jakess_spectrum():
    config = channel.Config(200, fading="eva", doppler_hz=70, seed=3)
    gain = channel.loopback(np.ones(100_000), config, 3500)[30:100_000].astype(complex)
    lags = np.arange(1, 60)
    measured = [np.vdot(gain[:-lag], gain[lag:]) / np.vdot(gain, gain) for lag in lags]
    assert measured == pytest.approx(j0(2 * np.pi * 70 * lags / 3500), abs=0.06)
    assert stats.kstest(np.abs(gain[::50]) ** 2, "expon").statistic < 0.04


def test_it_follows_the_seed_and_not_the_scheduler():
    def run(seed, chunk):
        block = channel.LoopbackBlock(
            channel.Config(200, fading="etu", doppler_hz=300, seed=seed), 3.84e6
        )
        return np.array(run_chain(blocks.vector_source_c([1] * 20_000), block, chunk=chunk).data())

    assert run(1, 137) == pytest.approx(run(1, None), abs=1e-5)
    assert np.abs(run(1, None) - run(2, None)).max() > 0.1
    with pytest.raises(ValueError, match="epa"):
        channel.Config(fading="eba")
