# SPDX-License-Identifier: GPL-3.0-or-later
"""Each size that can explode is refused by name, before any memory or time goes into it."""

from fractions import Fraction

import numpy as np
import pytest
from gnuradio.radcom import (
    channel,
    constellation,
    cpm,
    fec,
    link,
    lte,
    majorcom,
    ofdm,
    radar,
    radio,
    recording,
    single_carrier,
    study,
    thoracs,
)

from support import assert_refused, radcom

HUGE, RATE, TRAIN = 10**13, 2e6, radar.PulseTrain()
ONES, WORDS = np.ones((4, 4)), np.tile([0, 0, 1, 1], (10_000, 1))

#: A function, good arguments for it, and the parameters that are tried at `HUGE`.
SIZES = [
    (channel.mimo_matrix, (channel.Config(),), {"inputs": 1, "outputs": 1}),
    (constellation.pam, (), {"size": 4}),
    (constellation.psk, (), {"size": 4}),
    (constellation.qam, (), {"size": 4}),
    (cpm.Config, (), {"order": 2, "symbols": 64, "response": 1, "pri_samples": 640}),
    (cpm.Config, (), {"base_chips": 128, "samples_per_chip": 2}),
    (cpm.chirp_code, ("lfm",), {"chips": 16}),
    (cpm.pcfm, (ONES[0],), {"samples_per_chip": 4}),
    (link.FileSourceBlock, (b"",), {"packet_bytes": 100}),
    (link.transfer, ("ofdm", b"", "unwritten"), {"rounds": 1, "packet_bytes": 100}),
    (lte.Config, (), {"n_prb": 6, "retransmissions": 0}),
    (lte.ReportingReceiverBlock, (), {"delay": 100}),
    (lte.SinrBlock, ("pilot",), {"subcarriers": 12, "symbols": 1, "block_size": 12}),
    (lte.WidebandBlock, (), {"length": 12}),
    (lte.max_min_distance, (ONES, 4), {"block_size": 12}),
    (lte.simulate, (), {"subframes": 1, "n_prb": 6}),
    (majorcom.Config, (), {"carriers": 16, "active": 2, "antennas": 4, "receive_antennas": 4}),
    (majorcom.Config, (), {"cycles": 1, "pri_samples": 100}),
    (majorcom.RadarBlock, (), {"pulses": 32}),
    (majorcom.design, (4, 2), {"size": 2}),
    (majorcom.modulate, (WORDS,), {"carriers": 8, "samples": 8}),
    (majorcom.radar_grid, (majorcom.Config(),), {"pulses": 8}),
    (majorcom.rate, (ONES, ONES, 2, 0), {"trials": 10}),
    (ofdm.Config, (), {"subcarriers": 64, "prefix": 16, "gap": 0}),
    (ofdm.interference_table, (ONES[0],), {"subcarriers": 16, "symbols": 1, "prefix": 4}),
    (radar.CancellerBlock, (), {"max_width_samples": 100}),
    (radar.Processing, (), {"pulse_samples": 256, "pri_samples": 640, "pulses": 32}),
    (radar.Pulse, ("frank",), {"chips": 16}),
    (radar.generate, (TRAIN,), {"sample_rate": RATE, "count": 1}),
    (radar.response, (ONES,), {"samples": 12}),
    (radar.schedule, (TRAIN, RATE), {"count": 1}),
    (recording.Writer, ("unwritten.sigmf-meta", RATE), {"channels": 1}),
    (single_carrier.Config, (), {"pilot_spacing": 16, "gap": 0}),
    (single_carrier.design, (), {"size": 2, "snr_db": 10, "inr_db": 10}),
    (single_carrier.theory.qam_error_rate, (), {"size": 4, "snr_db": 10, "inr_db": 10}),
    (thoracs.Config, (), {"subcarriers": 50, "time_bandwidth": 200, "oversampling": 3}),
    (thoracs.Config, (), {"pilot_interval": 50, "pri_samples": 1500}),
    (thoracs.design, (ONES,), {"time_bandwidth": 200, "oversampling": 3, "threads": 1}),
    (thoracs.hops, (), {"pulses": 2, "subcarriers": 50, "time_bandwidth": 200}),
    (thoracs.zero_forcing, (ONES[0],), {"length": 256}),
]

#: What is huge only in combination, or is a length. By words that the refusal must have.
OTHERS = {
    "states": lambda: cpm.Config(Fraction(1, HUGE)),
    "h must": lambda: cpm.Config("1e999999999"),
    "allocations": lambda: majorcom.allocations(32, 8),
    "too slow": lambda: majorcom.ReceiverBlock(majorcom.Config(256, 16, 32, 32)),
    "samples must": lambda: majorcom.modulate(WORDS, 8, 1 << 20),
    "entries": lambda: ofdm.interference_table(ONES[0], 2048, 2048),
    "width_s": lambda: ofdm.ReceiverBlock(None, radar.Pulse(width_s=HUGE)),
    "limits are": lambda: radar.pulse_samples(radar.Pulse(width_s=100), RATE),
    "hops_hz": lambda: radar.PulseTrain(hops_hz=range(HUGE)),
    "pri_s": lambda: radar.PulseTrain(pri_s=range(1, HUGE)),
    "targets": lambda: radar.Scene([(100,)] * 10_001),
    "range_m": lambda: radar.SceneBlock(radar.Scene([(HUGE,)]), RATE),
    "taps": lambda: channel.Config(taps=np.ones(5000)),
    "channels": lambda: radio.Config(channels=range(HUGE)),
    "count": lambda: radio.Device("loopback", RATE).capture(HUGE),
    "phases": lambda: lte.distance_cdf(1, 4, 1, 1, phases=np.zeros(10_000)),
    "length of a packet": lambda: fec.decode_packet(np.zeros(1 << 20)),
    "snr_db must hold": lambda: study.grid(snr_db=range(HUGE)),
    "number of points": lambda: study.grid(a=range(1000), b=range(1000)),
}


@pytest.mark.parametrize(
    ("function", "arguments", "keywords", "name"),
    [
        pytest.param(*row, name, id=f"{row[0].__module__[16:]}.{row[0].__name__}-{name}")
        for row in SIZES
        for name in row[2]
    ],
)
def test_a_huge_size(function, arguments, keywords, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match=name):
        function(*arguments, **keywords | {name: HUGE})


@pytest.mark.parametrize("words", OTHERS)
def test_a_huge_product_or_list(words):
    with pytest.raises(ValueError, match=words):
        OTHERS[words]()


@pytest.mark.parametrize(
    "line",
    [
        "radar --width 4us --pri 1ms --radio file:x.sigmf-meta --duration 1e10",
        "radar --width 4us --pri 1ms --radio file:x.sigmf-meta --duration 1e999",
        "lte-calibrate --out x.json --draws 1e13",
    ],
)
def test_a_huge_option(line, tmp_path):
    assert_refused(radcom(*line.split(), cwd=tmp_path), line.split()[-2])
    assert not list(tmp_path.iterdir())
