# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks
from gnuradio.radcom import ofdm
from hypothesis import given
from hypothesis import strategies as st

from reference.ofdm_frame import frame
from support import pdu, power, run_chain, tag, tags_named


@given(
    payload=st.binary(max_size=200),
    modulation=st.sampled_from(["bpsk", "8psk", "16qam", "64qam"]),
    sizes=st.sampled_from([(64, 16, 52, 4), (32, 4, 30, 0), (100, 20, 80, 7)]),
)
def test_frames_follow_version_1_of_the_format(payload, modulation, sizes):
    size, prefix, occupied, pilots = sizes
    config = ofdm.Config(size, prefix, modulation, occupied, pilots, gap=0)
    expected = [frame(payload, counter, config.points, *sizes) for counter in range(2)]
    np.testing.assert_allclose(ofdm.transmit([payload] * 2, config), np.ravel(expected), atol=1e-5)


def test_a_file_of_zeros_goes_out_at_unit_power():
    samples = ofdm.transmit([bytes(504)] * 50, ofdm.Config(gap=0))
    assert power(samples) == pytest.approx(1, abs=0.02)
    assert np.abs(samples).max() < 5


@pytest.mark.parametrize("chunk", [None, 7])
def test_block_equals_the_function_and_marks_its_bursts(chunk):
    packets = [b"radar", bytes(range(100))]
    time = pmt.make_tuple(pmt.from_uint64(3), pmt.from_double(0.25))
    tags = [tag(0, "packet_len", pmt.from_long(5)), tag(5, "packet_len", pmt.from_long(100))]
    source = blocks.vector_source_b(
        list(b"".join(packets)), False, 1, [*tags, tag(5, "tx_time", time)]
    )
    sink = run_chain(source, ofdm.TransmitterBlock(amplitude=0.5), chunk=chunk)
    np.testing.assert_array_equal(sink.data(), 0.5 * ofdm.transmit(packets))
    first, both = 5 * 80 + 64, 14 * 80 + 2 * 64
    assert tags_named(sink, "tx_sob") == [(0, True), (first, True)]
    assert tags_named(sink, "tx_eob") == [(first - 1, True), (both - 1, True)]
    assert tags_named(sink, "tx_time") == [(first, (3, 0.25))]


def test_malformed_pdus_are_counted_and_the_next_one_is_sent():
    block, expected = ofdm.TransmitterBlock(), ofdm.transmit([b"good"])
    floats = pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1.0]))
    for message in [pmt.intern("text"), floats, pdu(bytes(4097)), pdu(b"good")]:
        block._post(pmt.intern("packets"), message)
    block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    np.testing.assert_array_equal(run_chain(block).data(), expected)
    assert block.dropped == 3


@pytest.mark.parametrize(
    "bad",
    [
        {"subcarriers": 16},
        {"subcarriers": 64.5},
        {"prefix": 40},
        {"occupied": 51},
        {"pilots": -1},
        {"modulation": "17qam"},
        {"modulation": [1, 1]},
        {"gap": -1},
        {"sample_rate": float("nan")},
    ],
)
def test_config_names_the_bad_value(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        ofdm.Config(**bad)


@pytest.mark.parametrize("packets", [[bytes(4097)], ["text"], b"not a list"])
def test_refuses_what_is_not_a_packet(packets):
    with pytest.raises(ValueError, match="packet"):
        ofdm.transmit(packets)
