# SPDX-License-Identifier: GPL-3.0-or-later
"""The coded link under imperfect radars, from the first pulse on, and told nothing."""

import numpy as np
import pytest
from gnuradio.radcom import channel, radar

from ofdm_bench import RATE, coded_trial, train
from reference import air

STANDARDS = [name for name in radar.PRESETS if not name.startswith("paper")]


@pytest.mark.parametrize("name", channel.AIRS)
def test_the_usual_link_loses_at_most_5_percent_in_every_air(name):
    assert coded_trial(20, 25, air=name, seed=11).lost() <= 1


@pytest.mark.parametrize("name", channel.AIRS)
def test_64qam_at_rate_three_quarters_loses_at_most_10_percent(name):
    assert coded_trial(30, 24, "64qam", "3/4", air=name, seed=12).lost() <= 3


@pytest.mark.parametrize("seed", range(1000, 1016))
def test_air_drawn_at_random_from_a_separate_model(seed):
    link = coded_trial(20, 200)
    link.samples = air.through(link.samples, seed, 25, **air.draw(seed))
    assert link.lost() <= 1


@pytest.mark.parametrize("name", STANDARDS)
def test_the_standards_radars_cost_nothing_at_20_msps(name):
    """The first pulse falls on the first frame's training and header."""
    pulses = radar.preset(name, continuous=True)
    assert coded_trial(10, 25, sample_rate=20e6, radar=pulses, inr_db=55).lost() == 0


def test_real_pulses(outside_data):
    pulses = np.fromfile(outside_data / "recordings" / "radar" / "pansy_barker13.cf32", "c8")
    heard = channel.Radar(channel.Recorded(pulses), level_db=30)
    assert coded_trial(30, 25, radars=[heard]).lost() == 0


@pytest.mark.parametrize(("decoder", "learn"), [("slicing", False), ("blanking", True)])
def test_the_baselines_fall_short_with_the_same_code(decoder, learn):
    link = coded_trial(10, 24, "64qam", "3/4", radar=train(), inr_db=54)
    assert link.lost() == 0
    assert link.lost(decoder=decoder, learn=learn) >= 9


@pytest.mark.parametrize("intervals", [[301.3], [290.2, 333.7, 410.9]], ids=["steady", "staggered"])
def test_timing_finds_pulses_no_stronger_than_the_link(intervals):
    """One has 12 samples' worth of the link's energy, and shows by that alone once in ten."""
    pulses = radar.PulseTrain(
        radar.Pulse("lfm", 12 / RATE, RATE / 2), np.divide(intervals, RATE).tolist(), coherent=False
    )
    link = coded_trial(20, 25, "64qam", "3/4", radar=pulses, inr_db=25)
    frames = link.receive(None)
    assert len(link.intact(frames)) >= 19
    found = np.concatenate([frame.pulse_starts for frame in frames[10:]])
    sent = np.cumsum([0, *intervals * 400])
    sent = sent[(sent > frames[10].start) & (sent < len(link.samples) - 100)]
    assert np.mean(np.abs(sent[:, None] - found).min(axis=1) < 2) > 0.9


def test_a_radar_that_stops_leaves_no_pulses_behind():
    pulses = radar.PulseTrain(radar.Pulse(width_s=5e-6), 1e-4, pulses_per_burst=100, coherent=False)
    frames = coded_trial(6, 25, radar=pulses, inr_db=55).receive(None)
    assert sum(len(frame.pulse_starts) for frame in frames) == pytest.approx(100, abs=2)
    assert not any(len(frame.pulse_starts) for frame in frames[3:])


def test_short_frames_in_silence_are_not_taken_for_a_radar():
    link = coded_trial(30, 30, size=0, gap=5000)
    frames = link.receive(None)
    assert len(link.intact(frames)) == 30
    assert not any(len(frame.pulse_starts) for frame in frames)
