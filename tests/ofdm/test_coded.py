# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 2 of the frame, away from any radar that repeats."""

import numpy as np
import pytest
from gnuradio.radcom import channel, constellation, ofdm
from hypothesis import given, settings
from hypothesis import strategies as st

from ofdm_bench import RATE, coded_trial
from reference import air
from reference.coded_frame import RATES, ofdm_frame
from support import noise, receive_pdus

OWN_POINTS = (0, 1, 1j, -1 - 1j)
SIZES = [(64, 16, 52), (32, 4, 30), (100, 30, 80), (128, 20, 108)]


@settings(max_examples=25)
@given(
    payload=st.binary(max_size=200),
    modulation=st.sampled_from([*constellation.NAMES, OWN_POINTS]),
    rate=st.sampled_from(RATES),
    sizes=st.sampled_from(SIZES),
)
def test_frames_follow_version_2_of_the_format(payload, modulation, rate, sizes):
    config = ofdm.Config(*sizes[:2], modulation, sizes[2], gap=0, fec=rate)
    expected = [ofdm_frame(payload, n, modulation, config.points, rate, *sizes) for n in range(2)]
    np.testing.assert_allclose(ofdm.transmit([payload] * 2, config), np.ravel(expected), atol=1e-5)


def test_the_longest_packet_follows_it_too():
    payload, config = np.random.default_rng(0).bytes(4096), ofdm.Config(gap=0, fec="3/4")
    expected = ofdm_frame(payload, 0, "16qam", config.points, "3/4")
    np.testing.assert_allclose(ofdm.transmit([payload], config), expected, atol=1e-5)
    assert [frame.payload for frame in ofdm.receive(expected)] == [payload]


@given(
    st.lists(
        st.tuples(
            st.binary(max_size=300),
            st.sampled_from(constellation.NAMES),
            st.sampled_from(["none", *RATES]),
            st.sampled_from([0, 64, 3000]),
        ),
        max_size=5,
    )
)
def test_one_receiver_takes_any_mix_of_versions_modulations_and_rates(frames):
    sent = [
        ofdm.transmit(
            [data], ofdm.Config(modulation="16qam" if fec == "none" else name, gap=gap, fec=fec)
        )
        for data, name, fec, gap in frames
    ]
    found = ofdm.receive(np.concatenate([[], *sent]))
    assert [(f.payload, f.version, f.crc_ok) for f in found] == [
        (data, 1, None) if fec == "none" else (data, 2, True) for data, _, fec, _ in frames
    ]


@pytest.mark.usefixtures("both_code_paths")
@pytest.mark.parametrize(
    ("modulation", "rate", "capacity_db"),
    [("qpsk", "1/2", 0.2), ("16qam", "2/3", 8.0), ("64qam", "3/4", 14.4)],
)
def test_it_is_within_3_db_of_capacity(modulation, rate, capacity_db):
    """`capacity_db` is the SNR a subcarrier at which Gray-mapped bits carry that rate."""
    link = coded_trial(20, capacity_db + 3 + 10 * np.log10(52 / 64), modulation, rate)
    assert link.lost() <= 1


def test_a_frame_that_fails_says_so():
    frames = coded_trial(5, 10, "64qam", "5/6").receive(None)
    assert [(frame.counter, frame.crc_ok) for frame in frames] == [(n, False) for n in range(5)]


@pytest.mark.parametrize(
    "sizes",
    [
        {"subcarriers": 32},
        {"subcarriers": 100, "prefix": 40},
        {"subcarriers": 2048},
        {"modulation": OWN_POINTS, "gap": 0},
    ],
    ids=str,
)
def test_other_numerologies(sizes):
    link = coded_trial(8, 25, config=ofdm.Config(**sizes, fec="2/3"), air="cheap-radios")
    assert link.lost() == 0


@pytest.mark.parametrize(
    "path",
    [
        {"frequency_offset_hz": 0.09 * RATE, "clock_offset_ppm": 20},
        {"frequency_offset_hz": -0.0703 * RATE, "clock_offset_ppm": -20, "dc": 1 - 2j},
        {"gain_db": -60, "dc": 0.01},
        {"taps": [0.3, 0, 1, 0, 0, 0.4j, 0, 0, -0.1, 0, 0, 0, 0.1]},
        {"echoes": [channel.Echo(0.2, -6, 200)]},
    ],
    ids=str,
)
def test_survives_what_radios_and_rooms_do(path):
    assert coded_trial(12, 25, size=4096, air="chirp", **path).lost() == 0


def test_corrects_an_image_that_would_cost_every_frame():
    """At -15 dB it is stronger than the noise that 256-QAM bears."""
    link = coded_trial(20, 35, "256qam", "5/6")
    link.samples += 0.18j * link.samples.conj()
    frames = link.receive(None)
    assert link.intact(frames)[-18:] == list(range(2, 20))
    assert frames[-1].snr_db == pytest.approx(35, abs=1)


def test_follows_a_room_that_moves_within_the_frame():
    link = coded_trial(10, 200, "64qam", "3/4", size=4096)
    link.samples = air.through(link.samples, 1, 21, echoes=[(1.5, -6, 200), (4.9, -10, -200)])
    assert link.lost() == 0


def test_a_spur_costs_only_its_subcarrier():
    link = coded_trial(10, 25, "64qam", "3/4")
    link.samples += 0.15 * np.exp(2j * np.pi * 11 / 64 * np.arange(len(link.samples)))
    assert link.lost() == 0


@pytest.mark.parametrize("width", [20, 200])
def test_a_lone_frame_outlasts_a_pulse_on_any_part_of_its_head(width):
    rng, config = np.random.default_rng(1), ofdm.Config(gap=6000, fec="1/2")
    starts = range(-width + 10, 880, 23)
    link = coded_trial(len(starts), 25, config=config, size=600)
    for frame, start in zip(np.split(link.samples, len(starts)), starts, strict=True):
        hit = frame[max(start, 0) : start + width]
        hit += 30 * noise(rng, len(hit))
    assert link.lost() == 0


def test_measures_start_carrier_and_snr():
    link = coded_trial(20, 20, frequency_offset_hz=-31e3)
    frames, length = link.receive(None), len(link.samples) // 20
    assert [frame.start for frame in frames] == list(range(0, 20 * length, length))
    assert np.mean([frame.frequency_offset_hz for frame in frames]) == pytest.approx(-31e3, abs=5)
    assert np.mean([frame.snr_db for frame in frames]) == pytest.approx(20, abs=0.3)


@pytest.mark.parametrize("bad", [np.nan, 1e30, 1e8, None])
def test_bad_or_lost_samples_cost_no_later_frame(bad):
    link = coded_trial(8, 25, air="chirp")
    length = len(link.samples) // 8
    hit = np.s_[3 * length + 1500 : 3 * length + 6000]
    if bad is None:
        link.samples = np.delete(link.samples, hit)
    else:
        link.samples[hit] = bad * noise(np.random.default_rng(0), 4500)
    assert link.intact(link.receive(None)) == [0, 1, 2, 4, 5, 6, 7]


@pytest.mark.parametrize("chunk", [None, 333])
def test_block_equals_the_function_however_the_stream_is_cut(chunk):
    link = coded_trial(8, 19, "64qam", "3/4", air="everything")
    pdus = receive_pdus(link.samples, ofdm.ReceiverBlock(), chunk=chunk)
    assert len(pdus) == 8
    for (metadata, payload), frame in zip(pdus, link.receive(None), strict=True):
        assert (bytes(payload), metadata["snr_db"]) == (frame.payload, frame.snr_db)
        assert (metadata["version"], metadata["crc_ok"]) == (2, frame.crc_ok)


def test_refuses_an_unknown_rate():
    with pytest.raises(ValueError, match="fec must be one of"):
        ofdm.Config(fec="7/8")
