# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks
from gnuradio.radcom import lte, ofdm, radar, recording, single_carrier
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

from canceller_bench import CAPTURES, Capture, OurLte, StockOfdm, with_radar
from support import noise, power, run_chain, tag, tags_named

CHIRP = radar.Pulse("lfm", 60, 0.5)


@pytest.mark.usefixtures("both_code_paths")
@pytest.mark.parametrize("radar_db", [10, 30, 50])
@pytest.mark.parametrize(
    "pulse", [radar.Pulse(width_s=20), CHIRP, radar.Pulse("barker", 39)], ids=lambda p: p.shape
)
def test_a_pulse_leaves_about_two_samples_of_the_links_energy(pulse, radar_db):
    """Its gain and delay take 1.5, and the shape's error 1.16 times the width over 128 pulses."""
    link = noise(np.random.default_rng(0), 300_000) + 0.4
    cleaned = radar.cancel(with_radar(link, 1, pulse, 500.37, 10 ** (radar_db / 10)))
    assert power((cleaned - link)[150_000:-200]) * 500.37 == pytest.approx(2, abs=0.7)


def test_two_radars_and_a_chirp_with_deep_fades():
    link = noise(np.random.default_rng(1), 300_000)
    chirps = with_radar(0 * link, 1, radar.Pulse("lfm", 150, 0.6), 2100.3, 300)
    faded = np.convolve(chirps, [1, 0, 0.9j, 0, 0, -0.8])[: len(link)]
    cleaned = radar.cancel(with_radar(link + faded, 1, radar.Pulse(width_s=9), 2100.3, 1e3, seed=2))
    assert power((cleaned - link)[150_000:-300]) * 2100.3 < 8


@pytest.mark.parametrize("fault", ["clipped", "random"])
def test_pulses_that_clip_or_do_not_repeat_do_no_more_harm_than_zeros(fault):
    rng = np.random.default_rng(2)
    link = noise(rng, 50_000)
    samples = link.copy()
    places = np.arange(500, 49_000, 700)[:, None] + np.arange(30)
    turns = rng.random(places.shape) if fault == "random" else np.arange(30) ** 2 / 120
    samples[places] += 100 * np.exp(2j * np.pi * (turns + rng.random((len(places), 1))))
    if fault == "clipped":
        samples = np.clip(samples.view(float), -30, 30).view(complex)
    cleaned = radar.cancel(samples)
    left = np.abs(cleaned[places])
    # Zeros are off by the power of the link. Clipped pulses repeat in part, and may be filtered.
    assert power((cleaned - link)[places]) < 1.1
    assert fault == "clipped" or left.max() < 0.1
    assert left.max() < 5


@pytest.mark.parametrize("oversampling", [1, 4])
def test_pulses_on_short_packets_in_silence_do_not_take_the_packets_with_them(oversampling):
    packets = resample_poly(
        noise(np.random.default_rng(5), 200_000 // oversampling), oversampling, 1
    )
    link = packets * (np.arange(200_000) % 7000 < 900) + 0.05 * noise(
        np.random.default_rng(6), 200_000
    )
    cleaned = radar.cancel(with_radar(link, 1, radar.Pulse("lfm", 16, 0.6), 333.3, 1e3))
    assert power(cleaned - link) < 0.04 * power(link)


def links():
    rng = np.random.default_rng(3)
    packets = [rng.bytes(n) for n in rng.integers(0, 300, 60)]
    yield noise(rng, 2_000_000)
    yield resample_poly(noise(rng, 200_000), 5, 1)
    for sent in (
        ofdm.transmit(packets, ofdm.Config(gap=9000)),
        single_carrier.transmit(packets),
        lte.transmit(packets[:3], lte.Config(25)),
    ):
        yield sent + 0.03 * noise(rng, len(sent))


def test_links_alone_pass_untouched():
    for samples in links():
        np.testing.assert_array_equal(radar.cancel(samples), samples.astype(np.complex64))


@pytest.mark.parametrize(
    ("name", "kind"),
    [("signal.1.92M.amar.dat", "cf32"), ("f806_s1.92_bw1.2_0.08s_rtlsdr.bin", "cu8")]
    + [(name, "ci8") for name in CAPTURES],
)
def test_real_cells_pass_all_but_untouched(name, kind, outside_data):
    """A cell's broadcasts have peaks that come back in every frame, as a radar's would."""
    samples = recording.Recording(outside_data / "recordings" / "lte" / name, kind, 1).read()
    assert np.mean(radar.cancel(samples) != samples) < 1e-4


def test_rescues_gnu_radios_own_ofdm_receiver():
    link = StockOfdm(40)
    hit = link.under(30)
    assert link.delivered(hit) < 0.3
    assert link.delivered(radar.cancel(hit)) >= 0.85


def test_gives_lte_90_percent_of_its_throughput_under_the_papers_radar():
    link = OurLte(19.5, 27, 100)
    hit = link.under(12)
    assert link.delivered(hit) == pytest.approx(1 - 1 / 3.125, abs=0.03)
    assert link.delivered(radar.cancel(hit)) >= 0.9 * link.delivered(link.samples)


def test_rescues_a_real_cell(outside_data):
    link = Capture(outside_data / "recordings" / "lte", CAPTURES[0])
    assert link.delivered(radar.cancel(link.under(50))) == 1


@pytest.mark.parametrize("chunk", [None, 7, 1000])
def test_block_equals_the_function_and_keeps_tags(chunk):
    samples = with_radar(noise(np.random.default_rng(4), 20_000), 1, CHIRP, 999, 1e3).astype("c8")
    source = blocks.vector_source_c(
        samples, False, 1, [tag(n, "a", pmt.PMT_T) for n in (0, 19_999)]
    )
    block = radar.CancellerBlock()
    sink = run_chain(source, block, chunk=chunk)
    np.testing.assert_array_equal(sink.data(), radar.cancel(samples))
    assert tags_named(sink, "a") == [(0, True), (19_999, True)]
    assert block.cancelled + block.blanked == 20
    assert block.blanked <= 4


@given(
    st.lists(
        st.tuples(st.integers(0, 3000), st.sampled_from([0, 1e-20, 1, 30, 1e4, 1e9, 1e30, np.nan])),
        max_size=8,
    ),
    st.sampled_from([1, 40, 2048]),
)
def test_any_stream_comes_out_finite_and_as_long(stretches, width):
    parts = [level * np.exp(0.01j * np.arange(count) ** 2) for count, level in stretches]
    samples = np.concatenate([np.zeros(0), *parts * 4])
    cleaned = radar.cancel(samples, max_width_samples=width)
    assert len(cleaned) == len(samples)
    assert np.isfinite(cleaned).all()


def test_refusals():
    with pytest.raises(ValueError, match="method must be one of"):
        radar.cancel([], "erase")
    with pytest.raises(ValueError, match="max_width_samples"):
        radar.CancellerBlock(max_width_samples=5000)
