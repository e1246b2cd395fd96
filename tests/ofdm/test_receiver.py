# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio.radcom import ofdm, radar
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from ofdm_bench import FRAME, RATE, RECTANGLE, snr_for_1e3, train, trial
from reference.radar_pulses import filtered
from support import noise, receive_pdus, tag


@pytest.fixture(scope="module")
def snr_without_radar():
    return snr_for_1e3(None)


def test_without_a_radar_it_is_near_the_theory_of_16qam(snr_without_radar):
    ideal = 10 * np.log10(5 * norm.isf(1e-3 / 3) ** 2 * 52 / 64)
    assert 0 < snr_without_radar - ideal < 0.5


@pytest.mark.parametrize("radar_db", [0, 3, 6, 10, 20, 30, 60])
def test_a_radar_costs_under_1_db(radar_db, snr_without_radar):
    link = trial(600, snr_without_radar + 1, radar_db)
    assert link.symbol_error_rate(link.receive()) < 1e-3


@pytest.mark.usefixtures("both_code_paths")
@pytest.mark.parametrize("decoder", ofdm.METHODS)
def test_each_of_the_papers_rules_carries_the_data(decoder):
    link = trial(20, 25, 30)
    assert link.intact(link.receive(decoder=decoder)) == list(range(20))


def test_the_baselines_do_not():
    link = trial(20, 25, 30)
    slicing, blanking = (link.receive(decoder=name) for name in ("slicing", "blanking"))
    assert link.symbol_error_rate(slicing) > link.symbol_error_rate(blanking) > 0.05


@pytest.mark.parametrize("radar_db", [None, 10, 30])
@pytest.mark.parametrize(
    "path",
    [
        {"clock_offset_ppm": 20, "frequency_offset_hz": 0.02 * RATE},
        {"clock_offset_ppm": -20, "frequency_offset_hz": -0.02 * RATE, "dc": 1 - 2j},
        {"frequency_offset_hz": RATE / 128},
        {"gain_db": -60, "dc": 0.01},
        {"taps": [0.3, 0, 1, 0, 0, 0.4j, 0, 0, -0.1]},
        {"full_scale": 40, "adc_bits": 12},
    ],
    ids=str,
)
def test_survives_what_radios_do(path, radar_db):
    link = trial(40, 28, radar_db, **path)
    assert link.intact(link.receive()) == list(range(40))


@pytest.mark.parametrize(
    "pulse",
    [
        radar.Pulse("lfm", 16 / RATE, 0.7 * RATE),
        radar.Pulse("lfm", 40 / RATE, 5 * RATE),
        radar.Pulse("barker", 26 / RATE),
        radar.Pulse(width_s=0.5 / RATE),
        radar.Pulse("nlfm", 200 / RATE, RATE / 2, rise_s=4 / RATE),
    ],
    ids=lambda pulse: f"{pulse.shape}-{pulse.width_s * RATE:g}",
)
def test_other_pulses(pulse):
    link = trial(30, 25, 30, train(pulse, 701.3, pulses_per_burst=88))
    assert link.intact(link.receive(pulse)) == list(range(30))


def test_follows_a_radar_that_is_not_quite_where_it_was_said_to_be():
    link = trial(30, 25, 30, train(offset_hz=340e3))
    assert link.intact(link.receive(pulse_offset_hz=300e3))[-28:] == list(range(2, 30))


@pytest.mark.parametrize(
    "config",
    [
        ofdm.Config(32, modulation="qpsk"),
        ofdm.Config(100, 20, "8psk"),
        ofdm.Config(modulation="64qam", gap=0),
        ofdm.Config(modulation=[0, 1, 1j, -1 - 1j], pilots=0),
        ofdm.Config(2048),
    ],
    ids=["32", "100", "64qam", "own-points", "2048"],
)
def test_other_numerologies(config):
    link = trial(12, 32, 30, train(pri=2.017 * config.symbol_samples), config)
    assert link.intact(link.receive()) == list(range(12))


def test_a_pulse_anywhere_in_training_and_header_is_measured_and_removed():
    """The pulses come from the literal model, and cross every boundary between symbols."""
    rng, link = np.random.default_rng(1), trial(170, 25)
    starts = (np.arange(170) * FRAME + np.arange(170) * 2.37)[1:] - 6
    gains = 30 * np.exp(2j * np.pi * rng.random(len(starts)))
    for start, gain in zip(starts, gains, strict=True):
        link.samples += gain * filtered(np.ones_like, 8, start, len(link.samples))
    frames = link.receive()
    assert link.intact(frames) == list(range(170))
    for frame, start, gain in list(zip(frames[1:], starts, gains, strict=True))[4:]:
        strongest = np.argmax(np.abs(frame.pulse_gains))
        assert frame.pulse_starts[strongest] == pytest.approx(start, abs=0.08)
        assert frame.pulse_gains[strongest] == pytest.approx(gain, abs=1.5)


def test_measures_start_carrier_and_snr():
    frames = trial(30, 20, 30, frequency_offset_hz=-31e3).receive()
    assert [frame.start for frame in frames] == list(range(0, 30 * FRAME, FRAME))
    assert np.mean([frame.frequency_offset_hz for frame in frames]) == pytest.approx(-31e3, abs=20)
    assert np.mean([frame.snr_db for frame in frames]) == pytest.approx(20, abs=0.5)


def test_joins_in_mid_stream_and_after_lost_samples():
    link = trial(12, 25, 30)
    link.samples = np.delete(link.samples, np.s_[5 * FRAME + 700 : 6 * FRAME + 1111])[1500:]
    assert link.intact(link.receive()) == [1, 2, 3, 4, 7, 8, 9, 10, 11]


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30])
def test_bad_samples_cost_only_their_frame(bad):
    link = trial(8, 25, 30)
    link.samples[3 * FRAME + 900 : 3 * FRAME + 1000] = bad
    assert link.intact(link.receive()) == [0, 1, 2, 4, 5, 6, 7]


@pytest.mark.parametrize("extra", ["nothing", "dc", "tone", "radar"])
def test_reports_nothing_on_noise(extra):
    count = 2_000_000
    added = {
        "nothing": lambda: 0,
        "dc": lambda: 10,
        "tone": lambda: 10 * np.exp(0.3j * np.arange(count)),
        "radar": lambda: radar.generate(train(pri=64), RATE, count, 100),
    }[extra]()
    assert ofdm.receive(noise(np.random.default_rng(2), count) + added, pulse=RECTANGLE) == []


@pytest.mark.parametrize("samples", [[], np.zeros(5000), np.full(5000, np.nan)])
def test_reports_nothing_on_silence(samples):
    assert ofdm.receive(samples, pulse=RECTANGLE) == []


@given(st.lists(st.binary(max_size=300), max_size=4), st.integers(0, 200), st.booleans())
def test_clean_packets_of_any_length_come_back(packets, gap, told):
    config = ofdm.Config(gap=gap)
    frames = ofdm.receive(ofdm.transmit(packets, config), config, RECTANGLE if told else None)
    assert [frame.payload for frame in frames] == packets


@pytest.mark.parametrize("chunk", [None, 1, 333])
def test_block_equals_the_function_however_the_stream_is_cut(chunk):
    link = trial(6, 15, 10)
    link.samples = link.samples[:-64]
    expected = link.receive()
    pdus = receive_pdus(link.samples, ofdm.ReceiverBlock(pulse=RECTANGLE), chunk=chunk)
    assert len(pdus) == len(expected) == 6
    for (metadata, payload), frame in zip(pdus, expected, strict=True):
        assert (bytes(payload), metadata["snr_db"]) == (frame.payload, frame.snr_db)
        np.testing.assert_array_equal(metadata["pulse_starts"], frame.pulse_starts)


def test_block_gives_each_frame_its_time():
    def stamp(offset, seconds, fraction):
        return tag(
            offset, "rx_time", pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))
        )

    tags = [stamp(0, 7, 0.9995), stamp(FRAME + 64, 100, 0.0)]
    pdus = receive_pdus(trial(3, 25).samples, ofdm.ReceiverBlock(), tags=tags)
    times = np.array([metadata["rx_time"] for metadata, _ in pdus])
    np.testing.assert_allclose(times, [(7, 0.9995), (8, FRAME / RATE - 0.0005), (100, 0.001)])


def test_refuses_a_pulse_too_long_and_an_unknown_decoder():
    with pytest.raises(ValueError, match="4096 samples"):
        ofdm.receive([], pulse=radar.Pulse(width_s=1.0))
    with pytest.raises(ValueError, match="decoder must be one of"):
        ofdm.ReceiverBlock(decoder="best")
