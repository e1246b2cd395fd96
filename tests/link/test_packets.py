# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from gnuradio.radcom.link import packets
from gnuradio.radcom.link.assembler import FileAssembler
from gnuradio.radcom.link.checklist import Checklist
from gnuradio.radcom.link.report import shortfall
from gnuradio.radcom.link.sender import FilePackets
from hypothesis import given
from hypothesis import strategies as st

from reference import file_packets

each_version = pytest.mark.parametrize("version", [1, 2])


@given(st.integers(0, 700), st.integers(0, 2**40 - 1), st.integers(20, 60))
def test_packets_follow_version_2_of_the_format(size, sequence, length):
    content = np.random.default_rng(size).bytes(size)
    expected = file_packets.packet(content, sequence, length, 2)
    assert FilePackets(content, length).packet(sequence) == expected


def test_a_row_of_long_packets_in_blocks_of_two_lengths_follows_the_format():
    content = np.random.default_rng(0).bytes(628 * 4077 - 100)  # Four blocks of 105, two of 104.
    sender = FilePackets(content, 4096)
    for sequence in range(628, 634):
        assert sender.packet(sequence) == file_packets.packet(content, sequence, 4096, 2)


@given(st.integers(0, 64 * 8 - 1))
def test_any_flipped_bit_is_caught(bit):
    damaged = bytearray(file_packets.packet(b"radar", 0, 64, 2))
    damaged[bit // 8] ^= 1 << bit % 8
    assert packets.unpack(bytes(damaged)) is None


@given(st.binary(max_size=60))
def test_junk_and_other_versions_are_not_packets(junk):
    assert packets.unpack(junk) is None
    for version in (0, 3):
        assert packets.unpack(file_packets.packet(junk, 0, 64, version)) is None


@given(st.binary(max_size=400), st.integers(20, 120), st.randoms())
def test_a_version_1_file_appears_with_its_last_packet_in_any_order(content, length, random):
    count = -(-(len(content) + 32) // (length - 19))
    order = [index + count * random.randrange(3) for index in random.sample(range(count), count)]
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out")
        assembler = FileAssembler(output)
        for sequence in order:
            assert not output.exists()
            assembler.add(file_packets.packet(content, sequence, length, 1))
            assembler.add(file_packets.packet(content + b"another file", sequence, length, 1))
        assert output.read_bytes() == content
        assert list(Path(folder).iterdir()) == [output]


@each_version
def test_what_arrived_is_kept_and_what_is_missing_is_named(version, tmp_path):
    content = bytes(range(1, 251))
    (tmp_path / "out").write_text("old")
    (tmp_path / "out.partial").write_text("an earlier attempt")
    assembler = FileAssembler(tmp_path / "out")
    for sequence in [0, 3, 5]:
        assembler.add(file_packets.packet(content, sequence, 69, version))
    assert "3 of 6 packets are missing: bytes 50-149, 200-249" in shortfall(assembler)
    kept = content[:50] + bytes(100) + content[150:200] + bytes(50)
    assert (tmp_path / "out.2.partial").read_bytes() == kept
    assert (tmp_path / "out").read_text() == "old"
    assert (tmp_path / "out.partial").read_text() == "an earlier attempt"


@given(st.lists(st.builds(lambda page, n: 4096 * page + n, st.integers(1, 9), st.integers(-2, 2))))
def test_the_checklist_keeps_its_ticks_across_pages(ticked):
    with tempfile.TemporaryDirectory() as folder:
        checklist = Checklist(40_000, Path(folder))
        for piece in ticked:
            checklist.tick(piece)
        bounds = [-1, *sorted(set(ticked)), 40_000]
        gaps = [(a + 1, b) for a, b in itertools.pairwise(bounds) if b > a + 1]
        assert list(checklist.gaps()) == gaps
        assert all(map(checklist.has, ticked))
        assert not any(checklist.has(first) for first, _ in gaps)


def test_a_file_that_changes_while_it_is_sent_is_not_delivered(tmp_path):
    (tmp_path / "in").write_bytes(bytes(100))
    sender, assembler = FilePackets(tmp_path / "in", 69), FileAssembler(tmp_path / "out")
    (tmp_path / "in").write_bytes(b"x" * 100)
    for sequence in range(sender.per_round):
        assembler.add(sender.packet(sequence))
    assert not (tmp_path / "out").exists()
    assert "hash does not match" in shortfall(assembler)


def test_memory_does_not_grow_with_the_file(tmp_path):
    def peak(size):
        (tmp_path / "in").write_bytes(bytes(size))
        tracemalloc.start()
        sender, assembler = FilePackets(tmp_path / "in", 504), FileAssembler(tmp_path / "out")
        for sequence in range(sender.per_round):
            assembler.add(sender.packet(sequence))
        assert assembler.delivered
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(6_000_000) == pytest.approx(peak(600_000), abs=20_000)
