# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.radcom import channel, cpm
from hypothesis import given, settings
from hypothesis import strategies as st

import cpm_bench
from reference import cpm as reference
from support import noise

RATE = 2e6
PACKETS = [np.random.default_rng(n).bytes(100) for n in range(6)]
CODE = cpm.phase_changes(np.random.default_rng(0).uniform(-np.pi, np.pi, 100))
CONFIGS = {
    "default": {},
    "smallest h": {"h": "1/16"},
    "the paper's pulse": {"base_chips": 64, "samples_per_chip": 8},
    "8-ary nlfm": {"h": "1/8", "order": 8, "base": "nlfm"},
    "gmsk": {"h": "1/2", "shaping": "gaussian", "response": 3},
    "symbols apart from chips": {"h": "2/7", "order": 4, "symbols": 45, "shaping": "raised-cosine"},
    "staircase of h": {"h": "1/8", "staircase": "index", "response": 2},
    "staircase of bits": {"h": "1/8", "staircase": "bits"},
    "a code of one's own": {"base": CODE, "samples_per_chip": 4, "guard_symbols": 3},
    "shortest": {"base_chips": 32, "symbols": 16, "pri_samples": 112},
    "low duty": {"h": "1/8", "pri_samples": 16384, "symbols": 128},
    "long": {"base_chips": 1024, "symbols": 512, "pri_samples": 3000},
}


def payloads(frames):
    return [frame.payload for frame in frames]


def through(samples, snr_db=25, **impairments):
    return channel.loopback(samples, channel.Config(snr_db, **impairments), RATE)


def literal_frame(payload, counter, config, **fields):
    symbols = reference.frame_symbols(payload, counter, config.orders, **fields)
    pulses = reference.waveform(symbols, config.base_samples, config.indices)
    return np.pad(pulses, ((0, 0), (0, config.pri_samples - config.pulse_samples))).ravel()


@pytest.mark.parametrize("name", ["default", "staircase of bits"])
def test_frames_have_the_documented_format(name):
    config, packets = cpm.Config(**CONFIGS[name]), [b"", b"radar", PACKETS[0]]
    literal = np.concatenate([literal_frame(p, n, config) for n, p in enumerate(packets)])
    assert np.abs(cpm.transmit(packets, config) - literal).max() < 1e-4
    assert payloads(cpm.receive(literal, config)) == packets


def test_a_frame_of_another_version_is_ignored():
    frames = [literal_frame(b"x", 4095, cpm.Config(), version=version) for version in (2, 1)]
    assert [frame.counter for frame in cpm.receive(np.concatenate(frames))] == [4095]


@pytest.mark.parametrize("name", CONFIGS)
def test_every_kind_of_pulse_crosses_a_bad_radio(name):
    config = cpm.Config(**CONFIGS[name])
    sent = np.pad(cpm.transmit(PACKETS[:3], config), (1234, 0))
    heard = through(sent, 28, frequency_offset_hz=-40e3, clock_offset_ppm=20, dc=2 + 1j)
    assert payloads(cpm.receive(heard, config)) == PACKETS[:3]


@settings(max_examples=25)
@given(
    st.sampled_from(["1/2", "1/4", "1/8", "1/16"]),
    st.floats(0, 3000),
    st.floats(-0.03, 0.03),
    st.floats(-60, 0),
)
def test_delay_and_frequency_are_told_apart(h, delay, offset, level_db):
    """Along the chirp's ridge, one sample of delay looks like 3.9 kHz."""
    config = cpm.Config(h)
    sent = np.pad(cpm.transmit(PACKETS[:1], config), (0, 4000))
    late = np.fft.ifft(np.fft.fft(sent) * np.exp(-2j * np.pi * np.fft.fftfreq(len(sent)) * delay))
    heard = late * np.exp(2j * np.pi * offset * np.arange(len(sent)))
    heard += noise(np.random.default_rng(0), len(sent)) * 10 ** (-25 / 20)
    (frame,) = cpm.receive(heard * 10 ** (level_db / 20), config)
    assert frame.payload == PACKETS[0]
    assert frame.start == pytest.approx(delay, abs=0.1)
    assert frame.frequency_offset_hz == pytest.approx(offset * RATE, abs=400)
    assert frame.snr_db == pytest.approx(25, abs=1)


@pytest.mark.parametrize("h", cpm_bench.EBN0_DB)
def test_within_1_db_of_ideal_synchronisation(h):
    config, ebn0_db = cpm.Config(h), cpm_bench.EBN0_DB[h]
    ideal = cpm_bench.genie_ber(config, ebn0_db, 4000, seed=0)
    assert 5e-4 < ideal < 2e-3
    assert (
        np.mean([cpm_bench.receiver_ber(config, ebn0_db + 1, 20, seed) for seed in (0, 1)]) < ideal
    )


@pytest.mark.parametrize("ppm", [-20, 100])
def test_the_longest_packet_is_followed_through_a_clock_error(ppm):
    config, packet = cpm.Config("1/16"), np.random.default_rng(0).bytes(4096)
    (frame,) = cpm.receive(through(cpm.transmit([packet], config), clock_offset_ppm=ppm), config)
    assert frame.payload == packet
    assert frame.clock_offset_ppm == pytest.approx(ppm, abs=1)


def test_a_weak_signal_under_a_large_dc_from_the_first_sample_to_the_last():
    heard = through(cpm.transmit(PACKETS)[:-384], gain_db=-60, dc=0.1, full_scale=1, adc_bits=14)
    assert payloads(cpm.receive(heard)) == PACKETS


@pytest.mark.parametrize(("h", "echo_db"), [("1/2", -6), ("1/4", -12), ("1/8", -18), ("1/16", -24)])
@pytest.mark.parametrize("delay", [1, 5, 20])
def test_the_echo_that_each_index_bears(h, echo_db, delay):
    config, taps = cpm.Config(h), [1, *[0] * (delay - 1), 1j * 10 ** (echo_db / 20)]
    heard = through(cpm.transmit(PACKETS[:2], config), taps=taps)
    assert payloads(cpm.receive(heard, config)) == PACKETS[:2]


def test_each_pulse_may_have_a_phase_of_its_own():
    pulses = cpm.transmit(PACKETS).reshape(-1, 640)
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random((len(pulses), 1)))
    assert payloads(cpm.receive(through((pulses * turns).ravel()))) == PACKETS


@pytest.mark.parametrize("h", ["1/2", "1/16"])
@pytest.mark.parametrize("skipped", [100, 700, 5000])
def test_starting_in_mid_stream_costs_one_frame(h, skipped):
    config = cpm.Config(h)
    heard = through(cpm.transmit(PACKETS, config))[skipped:]
    assert payloads(cpm.receive(heard, config))[-5:] == PACKETS[1:]


@pytest.mark.parametrize("h", ["1/2", "1/16"])
@pytest.mark.parametrize("lost", [1, 37, 500, 640, 3 * 640, 5000])
@pytest.mark.parametrize("place", [300, 1500, 4000])
def test_lost_samples_cost_only_the_frame_that_they_were_in(h, lost, place):
    config = cpm.Config(h)
    sent = cpm.transmit(PACKETS[:4], config)
    first = len(sent) // 4 + place
    heard = np.delete(sent, slice(first, first + lost))
    heard += 0.03 * noise(np.random.default_rng(0), len(heard))
    assert {PACKETS[0], *PACKETS[2:4]} <= set(payloads(cpm.receive(heard, config)))


@pytest.mark.parametrize("bad", [np.nan, np.inf, 3e38, 1e12])
@pytest.mark.parametrize("place", [100, 400, 5000])
def test_bad_samples_cost_only_their_frame(bad, place):
    heard = through(cpm.transmit(PACKETS[:4]))
    heard[len(heard) // 4 + place :][:50] = bad
    assert {PACKETS[0], *PACKETS[2:4]} <= set(payloads(cpm.receive(heard)))


def test_nothing_is_found_in_what_holds_no_frame():
    rng, config = np.random.default_rng(0), cpm.Config("1/16")
    tone = np.exp(0.3j * np.arange(50_000))
    radar_alone = np.tile(np.pad(config.base_samples, (0, 384)), 50)
    for samples in (
        [],
        np.zeros(9999),
        np.ones(9999),
        noise(rng, 1_000_000) + 3,
        tone,
        radar_alone,
    ):
        assert cpm.receive(samples, config) == []


def test_the_last_frame_needs_no_gap_but_must_be_whole():
    sent = cpm.transmit(PACKETS[:2])
    assert payloads(cpm.receive(sent[:-384])) == PACKETS[:2]
    assert payloads(cpm.receive(sent[:-700])) == PACKETS[:1]


def test_symbols_lie_on_the_phases_of_the_trellis():
    (frame,) = cpm.receive(0.01j * cpm.transmit(PACKETS[:1]))
    # A symbol's last sample has seven eighths of its ±π/4.
    assert np.abs(np.abs(np.angle(frame.symbols**8)) - np.pi / 4).max() < 0.01
    assert np.abs(frame.raw_symbols) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cpm.transmit(b"text"), "a list of bytes"),
        (lambda: cpm.transmit([bytes(4097)]), "length of a packet"),
        (lambda: cpm.receive([[0]]), "shape"),
        (lambda: cpm.receive([0], "1/4"), "config must be a radcom.cpm.Config"),
    ],
)
def test_bad_values_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
