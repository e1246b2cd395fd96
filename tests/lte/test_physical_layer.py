# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import itertools

import numpy as np
import pytest
from gnuradio.radcom import _native, lte
from gnuradio.radcom.lte import grant, segments, tables
from gnuradio.radcom.lte.cell import SIZES
from hypothesis import given
from hypothesis import strategies as st

from lte_bench import PUBLISHED_DB, block_error_rate
from reference import lte as literal
from support import noise


def test_the_tables_are_the_standards(outside_data):
    def rows(name):
        with next(outside_data.glob(f"standards/{name}_*.csv")).open() as file:
            return [row[1:] for row in list(csv.reader(file))[1:] if all(row)]

    for name, ours in [
        ("mcs", tables.MCS[False]),
        ("mcs256", tables.MCS[True]),
        ("cqi", tables.CQI),
    ]:
        assert [(int(row[0]), int(row[1])) for row in rows(name)] == ours
    for index, row in enumerate(rows("tbs")):
        assert [8 * tables.block_bytes(index, n) for n in range(1, 101)] == list(
            map(int, row[:100])
        )


@pytest.mark.parametrize("order", [2, 4, 6, 8])
def test_points_and_their_soft_bits(order):
    rng, labels = (
        np.random.default_rng(order),
        np.array(list(itertools.product((0, 1), repeat=order))),
    )
    points = np.array([literal.point(bits) for bits in labels.tolist()])
    assert _native.lte.map_bits(labels, 0 * labels, order) == pytest.approx(points, abs=1e-6)

    y, sinr, flips = 1.2 * noise(rng, 700), rng.random(700) * 10, rng.integers(2, size=(700, order))
    cost = sinr[:, None] * np.abs(y[:, None] - points) ** 2
    expected = [cost[:, bit == 0].min(1) - cost[:, bit == 1].min(1) for bit in labels.T]
    soft = _native.lte.soft_bits(y, sinr, flips, order).reshape(-1, order)
    assert soft == pytest.approx(np.transpose(expected) * (1 - 2 * flips), abs=1e-3)


@pytest.mark.parametrize("size", [128, 1536])
def test_a_subframe_is_the_standards_sum_of_subcarriers(size):
    grid, expected = noise(np.random.default_rng(0), (14, 72)), []
    for symbol, values in enumerate(grid):
        time = np.arange(-(160 if symbol % 7 == 0 else 144) * size // 2048, size) / size
        expected += list(np.exp(2j * np.pi * np.outer(time, np.r_[-36:0, 1:37])) @ values / 72**0.5)
    assert _native.lte.Modem(size, 72).modulate(grid) == pytest.approx(expected, abs=1e-4)


@given(st.sampled_from(list(SIZES)), st.data())
def test_a_grant_comes_back_as_it_was_packed(n_prb, data):
    first = data.draw(st.integers(0, n_prb - 1))
    rest = [data.draw(st.integers(0, top)) for top in (31, 7, 1, 3, 3)]
    sent = grant.Grant(70, first, data.draw(st.integers(1, n_prb - first)), *rest)
    assert grant.unpack(grant.pack(sent, n_prb), n_prb, 70) == sent
    assert grant.size(n_prb) == {6: 21, 15: 22, 25: 25, 50: 27, 75: 27, 100: 28}[n_prb]


@pytest.mark.parametrize(
    ("n_prb", "second", "gap", "unit", "count"),
    [
        *[(6, 0, 3, 6, 6), (15, 0, 8, 14, 14), (25, 0, 12, 24, 24), (50, 0, 27, 46, 46)],
        *[(50, 1, 9, 18, 36), (75, 0, 32, 64, 64), (100, 0, 48, 96, 96), (100, 1, 16, 32, 96)],
    ],
)
def test_distributed_blocks(n_prb, second, gap, unit, count):
    slots = grant.Grant(0xFFFF, 0, count, 0, 0, second, distributed=True).blocks(n_prb)
    for slot, blocks in enumerate(slots):
        assert blocks == tuple(
            literal.distributed_block(n, slot, n_prb, gap, unit) for n in range(count)
        )
        assert len(set(blocks) & set(range(n_prb))) == count
    assert grant.Grant(0xFFFF, 1, count, 0, 0, second, distributed=True).blocks(n_prb) is None


@pytest.mark.parametrize("cqi", range(1, 16))
def test_each_cqi_is_within_1_db_of_the_published_snr(cqi):
    low, high = (block_error_rate(cqi, PUBLISHED_DB[cqi - 1] + step, 100) for step in (-1, 1))
    assert low > 0.1 > high


@given(
    st.lists(st.binary(max_size=90), max_size=8), st.integers(8, 120), st.sets(st.integers(0, 20))
)
def test_packets_come_out_of_blocks_whole_or_not_at_all(packets, size, lost):
    packer, unpacker, blocks = segments.Packer(), segments.Unpacker(), []
    for packet in packets:
        packer.add(packet)
    while packer.waiting:
        blocks.append(packer.take(size))
    found = [
        each for n, block in enumerate(blocks) if n not in lost for each in unpacker.add(block)
    ]
    assert all(packets[counter] == payload for counter, payload in found)
    assert len(found) == len(packets) or lost & set(range(len(blocks)))


def test_version_1_of_the_block_format_is_still_read():
    unpacker = segments.Unpacker()
    assert unpacker.add(
        bytes.fromhex("01 0fff00020000") + b"hi" + bytes.fromhex("000000030000") + b"a"
    ) == [(4095, b"hi")]
    assert unpacker.add(bytes.fromhex("01 000000030001") + b"bc" + b"\xff" * 9) == [(0, b"abc")]


@pytest.mark.parametrize(
    "changes",
    [{"n_prb": 7}, {"mcs": 29}, {"mcs": 28, "qam256": True}, {"rnti": 0xFFFF}, {"cfi": 1}],
)
def test_a_bad_config_is_refused_by_name(changes):
    with pytest.raises(ValueError, match=next(iter(changes))):
        lte.Config(**changes)
