# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.radcom import channel, lte, radar, recording

from support import power, radcom_json

RATE, LENGTH = 7.68e6, 7680
CONFIG, CHIRP = lte.Config(25, 20), radar.Pulse("lfm", 5e-6, 5e6)
SIGNAL = channel.loopback(
    lte.transmit([np.random.default_rng(n).bytes(4000) for n in range(75)], CONFIG),
    channel.Config(20, fading="epa", doppler_hz=10),
    RATE,
)[: 200 * LENGTH]


def pulses(pri_s, start_s, stop_s, rate=RATE, count=None):
    train = radar.PulseTrain(
        CHIRP, pri_s, 0, start_s, int((stop_s - start_s) / pri_s), coherent=False
    )
    count = count or len(SIGNAL)
    return radar.generate(train, rate, count), radar.schedule(train, rate, count).start_s + 2.5e-6


def follow(samples):
    """The interval after each subframe, and the symbols foreseen for each from 8 before it."""
    tracker, intervals, foreseen = lte.RadarTracker(RATE), [], [[]] * 8
    for n, subframe in enumerate(samples.reshape(-1, LENGTH)):
        tracker.update(subframe)
        intervals.append(tracker.pri_s)
        foreseen.append(tracker.symbols((n + 8) * 1e-3))
    return intervals, foreseen


@pytest.mark.parametrize("pri_s", [3.125e-3, 1.428e-3, 0.31e-3, 1e-3])
def test_it_foresees_the_hit_symbols(pri_s):
    added, times = pulses(pri_s, 0.377e-3, 0.21)
    intervals, foreseen = follow(SIGNAL + 10 * added)
    assert intervals[-1] == pytest.approx(pri_s, rel=1e-5)
    for n in range(60, 200):
        # Symbols are a fourteenth of a subframe, to within half a microsecond.
        places = (times[(times >= n * 1e-3) & (times < (n + 1) * 1e-3)] * 1e3 - n) * 14
        if (np.abs(places - np.rint(places)) > 0.05).all() and len(foreseen[n]) <= len(places):
            assert foreseen[n] == places.astype(int).tolist()
    assert sum(map(len, foreseen[60:200])) == pytest.approx(0.14 / pri_s, abs=5)


def test_it_follows_a_radar_that_starts_changes_its_rate_and_stops():
    added = pulses(3.125e-3, 0.03, 0.09)[0] + pulses(2.3e-3, 0.09, 0.15)[0]
    intervals = follow(SIGNAL + 5 * added)[0]
    assert intervals[:45] + intervals[175:] == [None] * 70
    assert intervals[55:90] == pytest.approx([3.125e-3] * 35, rel=1e-3)
    assert intervals[110:150] == pytest.approx([2.3e-3] * 40, rel=1e-3)


def test_it_reports_no_radar_when_there_is_none():
    for samples in (SIGNAL, 0 * SIGNAL, np.nan * SIGNAL):
        assert set(follow(samples)[0]) == {None}


@pytest.mark.parametrize("pattern", ["f806_s19.2*", "f1852.5*"])
def test_a_radar_added_to_a_real_cell(pattern, outside_data, tmp_path):
    samples = recording.Recording(
        next(outside_data.glob(f"recordings/lte/{pattern}")), "ci8"
    ).read()
    tracker = lte.RadarTracker(19.2e6)
    for subframe in samples.reshape(-1, 19_200):
        tracker.update(subframe)
        assert tracker.pri_s is None
    added, times = pulses(3.125e-3, 1.234e-3, 0.09, 19.2e6, len(samples))
    recording.write(tmp_path / "x", samples + added * (30 * power(samples)) ** 0.5, 19.2e6)
    found = radcom_json("lte-scan", tmp_path / "x")
    assert found["radar"]["pri_s"] == pytest.approx(3.125e-3, rel=1e-4)
    places = (times - found["cells"][0]["frame_start_s"]) * 14e3
    hits = [hit["subframe"] * 14 + hit["symbol"] for hit in found["radar"]["hits"]]
    assert hits == pytest.approx(places - 0.5, abs=0.53)
