# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks
from gnuradio.radcom import constellation, radar
from gnuradio.radcom import single_carrier as sc
from gnuradio.radcom.single_carrier.scheme import SCHEME
from hypothesis import given, settings
from hypothesis import strategies as st

from reference import single_carrier as reference
from single_carrier_bench import RATE, Trial, chirps, tone
from support import noise, power, receive_pdus, run_chain, tag, tags_named

FRAME = len(sc.transmit([bytes(256)]))
#: The matched filter keeps half of the noise, so the paper's S and I are this much more.
FILTER_GAIN_DB = 10 * np.log10(2)
OFFSETS = {"frequency_offset_hz": -40e3, "clock_offset_ppm": 20, "dc": 0.3 - 0.2j}


@pytest.mark.parametrize(
    "config", [sc.Config(gap=0), sc.Config("8psk", 0.25, 5, 0), sc.Config("64qam", 0.8, 64, 0)]
)
def test_frames_are_version_1_of_the_format(config):
    packets = [b"", b"abcd", bytes(range(200))]
    shape = config.points, config.rolloff, config.pilot_spacing
    expected = [reference.frame(packet, n, *shape) for n, packet in enumerate(packets)]
    np.testing.assert_allclose(sc.transmit(packets, config), np.concatenate(expected), atol=1e-5)
    assert [frame.payload for frame in sc.receive(np.concatenate(expected), config)] == packets


@pytest.mark.parametrize("modulation", ["bpsk", "256qam", constellation.pam(16)], ids=len)
def test_unit_power_under_the_stated_peak_even_for_zeros(modulation):
    samples = sc.transmit([bytes(4096)], sc.Config(modulation, gap=0))
    assert power(samples) == pytest.approx(1, abs=0.03)
    assert np.abs(samples.view(np.float32)).max() < SCHEME.peak


def test_transmitter_block_equals_the_function_and_marks_its_bursts():
    source = blocks.vector_source_b(list(range(256)) * 2)
    cutter = blocks.stream_to_tagged_stream(1, 1, 256, "packet_len")
    sink = run_chain(source, cutter, sc.TransmitterBlock(amplitude=0.5), chunk=333)
    np.testing.assert_array_equal(sink.data(), 0.5 * sc.transmit([bytes(range(256))] * 2))
    assert [offset for offset, _ in tags_named(sink, "tx_eob")] == [FRAME - 1, 2 * FRAME - 1]


@pytest.mark.parametrize(("modulation", "snr_db"), [("qpsk", 4), ("16qam", 12), ("256qam", 24)])
def test_loses_under_a_quarter_of_a_db_to_synchronisation(modulation, snr_db):
    link = Trial(50, snr_db, config=sc.Config(modulation), **OFFSETS)
    frames = link.receive()
    assert len(frames) == 50
    bound = sc.theory.error_rate(link.config.points, snr_db + FILTER_GAIN_DB - 0.25, -np.inf)
    assert link.symbol_error_rate(frames) < bound


@pytest.mark.parametrize("radar_db", [-8, -3, 0, 6, 30, 60])
def test_a_radar_that_never_stops_costs_what_the_paper_says(radar_db):
    link = Trial(25, 22, radar_db, tone(), sc.Config("16qam"), **OFFSETS)
    frames, s = link.receive(), 22 + FILTER_GAIN_DB
    assert len(frames) >= 24
    expected = sc.theory.error_rate(link.config.points, s, s + radar_db)
    assert link.symbol_error_rate(frames) == pytest.approx(expected, rel=0.08)
    assert np.median([frame.snr_db for frame in frames]) == pytest.approx(22, abs=0.4)
    assert np.median([frame.inr_db for frame in frames]) == pytest.approx(22 + radar_db, abs=0.4)


@pytest.mark.parametrize("radar_db", [0, 10, 30])
def test_a_radar_that_comes_and_goes_costs_only_the_symbols_under_it(radar_db):
    link, s, duty = Trial(40, 25, radar_db, chirps(), **OFFSETS), 25 + FILTER_GAIN_DB, 800 / 2347.3
    for decoder in sc.METHODS:
        frames = link.receive(decoder=decoder)
        assert len(frames) >= 38
        expected = duty * sc.theory.error_rate(link.config.points, s, s + radar_db, decoder)
        # Each edge of a pulse may cost three symbols more.
        assert 0.9 * expected < link.symbol_error_rate(frames) < 1.05 * expected + 12 / 2347
    assert np.mean([frame.radar_share for frame in frames]) == pytest.approx(duty, abs=0.025)


def test_short_pulses_cost_only_the_symbols_near_them():
    train = radar.PulseTrain(radar.Pulse(width_s=2e-6), 100.3e-6, coherent=False)
    link = Trial(20, 25, 30, train, **OFFSETS)
    frames = link.receive()
    assert len(frames) == 20
    assert link.symbol_error_rate(frames) < 8 / 100


def test_a_weak_radar_lets_packets_through_whole():
    link = Trial(10, 25, -6, tone(), **OFFSETS)
    assert link.intact(link.receive()) == list(range(10))


def test_soft_bits_know_how_often_they_are_wrong():
    link = Trial(40, 15, 20, chirps())
    frames = link.receive()
    llr, wrong = np.array([frame.soft_bits for frame in frames]), link.wrong_bits(frames)
    sent = np.unpackbits([np.frombuffer(link.packets[f.counter], np.uint8) for f in frames], axis=1)
    doubt = 1 / (1 + np.exp(np.abs(llr)))
    assert np.mean((llr > 0) != sent) == pytest.approx(doubt.mean(), rel=0.15)
    assert np.mean((llr > 0) != sent) < 1.02 * wrong.mean()
    assert np.count_nonzero(((llr > 0) != sent) & (np.abs(llr) > 12)) <= 2


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("gain_db", [-70, 0, 90])
def test_survives_clocks_carrier_dc_and_level(sign, gain_db):
    offsets = {"frequency_offset_hz": sign * 55e3, "clock_offset_ppm": sign * 100}
    dc = 5j * 10 ** (gain_db / 20)
    link = Trial(3, 20, config=sc.Config("16qam"), size=4096, gain_db=gain_db, dc=dc, **offsets)
    frames = link.receive()
    assert link.intact(frames) == [0, 1, 2]
    assert frames[1].frequency_offset_hz == pytest.approx(sign * 55e3, abs=20)


def test_joins_in_mid_stream_and_after_lost_samples():
    link = Trial(12, 25)
    link.samples = np.delete(link.samples, np.s_[5 * FRAME + 900 : 6 * FRAME + 2111])[1500:]
    frames = link.receive()
    assert link.intact(frames) == [1, 2, 3, 4, 7, 8, 9, 10, 11]
    assert frames[0].start == FRAME - 1500


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30, 1e9])
def test_bad_samples_cost_only_their_frame(bad):
    link = Trial(6, 25)
    link.samples[3 * FRAME + 900 : 3 * FRAME + 1000] = bad
    assert link.intact(link.receive()) == [0, 1, 2, 4, 5]


@pytest.mark.parametrize("extra", ["nothing", "dc", "tone", "radar"])
def test_reports_nothing_on_noise(extra):
    count = 1_000_000
    added = {
        "nothing": lambda: 0,
        "dc": lambda: 10,
        "tone": lambda: 10 * np.exp(0.3j * np.arange(count)),
        "radar": lambda: radar.generate(chirps(), RATE, count, 100),
    }[extra]()
    assert sc.receive(noise(np.random.default_rng(2), count) + added) == []


@pytest.mark.parametrize("samples", [[], np.zeros(5000), np.ones(5000), np.full(5000, np.nan)])
def test_reports_nothing_on_silence(samples):
    assert sc.receive(samples) == []


@settings(max_examples=25)
@given(
    st.lists(st.binary(max_size=200), max_size=3),
    st.builds(
        sc.Config,
        st.sampled_from(constellation.NAMES),
        st.floats(0.2, 0.8),
        st.integers(2, 64),
        st.integers(0, 200),
    ),
)
def test_clean_packets_come_back_in_any_configuration(packets, config):
    assert [frame.payload for frame in sc.receive(sc.transmit(packets, config), config)] == packets


@pytest.mark.parametrize("chunk", [None, 333])
def test_block_equals_the_function_however_the_stream_is_cut(chunk):
    link = Trial(4, 12, 10, chirps())
    link.samples = link.samples[:-64]
    time = tag(0, "rx_time", pmt.make_tuple(pmt.from_uint64(7), pmt.from_double(0.0)))
    pdus = receive_pdus(link.samples, sc.ReceiverBlock(), chunk=chunk, tags=[time])
    soft = receive_pdus(link.samples, sc.ReceiverBlock(), "soft_bits", chunk)
    assert len(pdus) == 4
    for (metadata, payload), (_, llr), frame in zip(pdus, soft, link.receive(), strict=True):
        assert (bytes(payload), metadata["inr_db"]) == (frame.payload, frame.inr_db)
        assert metadata["rx_time"] == pytest.approx((7, frame.counter * FRAME / RATE), abs=1 / RATE)
        np.testing.assert_array_equal(llr, frame.soft_bits)
