# SPDX-License-Identifier: GPL-3.0-or-later
"""Which packets give a file, and how many it takes."""

import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from gnuradio.radcom.link.assembler import FileAssembler
from gnuradio.radcom.link.report import shortfall
from gnuradio.radcom.link.sender import FilePackets
from hypothesis import given
from hypothesis import strategies as st

from reference import file_packets


def content_of(pieces, room=10):
    return np.random.default_rng(pieces).bytes(pieces * room - 32)


def packets_needed(content, sequences, folder):
    """How many of these packets of 29 bytes arrive before the file is whole."""
    sender, assembler = FilePackets(content, 29), FileAssembler(folder / "out")
    for count, sequence in enumerate(sequences, 1):
        assembler.add(sender.packet(int(sequence)))
        if assembler.delivered:
            assert (folder / "out").read_bytes() == content
            assert list(folder.iterdir()) == [folder / "out"]
            return count
    pytest.fail(shortfall(assembler))


@given(st.integers(4, 125), st.integers(0, 2**32))
def test_any_packets_of_two_rounds_give_a_file_of_one_block_with_none_to_spare(pieces, seed):
    order = np.random.default_rng(seed).permutation(2 * pieces)
    with tempfile.TemporaryDirectory() as folder:
        assert packets_needed(content_of(pieces), order, Path(folder)) == pieces


@pytest.mark.parametrize("pieces", [126, 1003, 5000])
def test_two_rounds_outlast_the_loss_of_three_packets_in_ten(pieces, tmp_path):
    kept = np.flatnonzero(np.random.default_rng(0).random(2 * pieces) > 0.3)
    # What a block of 125 gets varies by √(0.3 / 125), or 4.9%. This allows over three times that.
    assert packets_needed(content_of(pieces), kept, tmp_path) < 1.17 * pieces


@pytest.mark.parametrize("start", [1, 500, 1003, 2500, 10**9])
def test_a_receiver_that_starts_late_needs_one_round_and_at_most_a_row(start, tmp_path):
    assert packets_needed(content_of(1003), range(start, start + 3000), tmp_path) <= 1003 + 9


@pytest.mark.parametrize("period", [2, 3, 4, 12])
def test_losses_that_keep_a_beat_starve_no_block(period, tmp_path):
    kept = [n for n in range(3 * 1500) if n % period]  # The file has 12 blocks.
    assert packets_needed(content_of(1500), kept, tmp_path) < 1.25 * 1500


def test_packets_may_come_in_any_order_and_more_than_once(tmp_path):
    order = np.random.default_rng(0).integers(0, 5 * 400, 2000)
    assert packets_needed(content_of(400), order, tmp_path) >= 400


def test_repair_packets_that_the_format_describes_give_the_file(tmp_path):
    content, assembler = content_of(131, 2), FileAssembler(tmp_path / "out")
    for sequence in range(131, 262):
        assembler.add(file_packets.packet(content, sequence, 21, 2))
    assert (tmp_path / "out").read_bytes() == content


def test_too_few_repair_packets_leave_the_gaps_empty_and_lower_the_count(tmp_path):
    content = content_of(20)
    sender, assembler = FilePackets(content, 29), FileAssembler(tmp_path / "out")
    for sequence in [*range(5, 20), 20, 21, 21, 39]:
        assembler.add(sender.packet(sequence))
    assert "2 of 20 packets are missing: bytes 0-49." in shortfall(assembler)
    assert list(tmp_path.iterdir()) == [tmp_path / "out.partial"]
    assert (tmp_path / "out.partial").read_bytes() == bytes(50) + content[50:]


def test_collecting_starts_over_when_a_repair_gives_the_wrong_hash(tmp_path):
    content = content_of(20)
    (tmp_path / "in").write_bytes(content)
    changed, assembler = FilePackets(tmp_path / "in", 29), FileAssembler(tmp_path / "out")
    (tmp_path / "in").write_bytes(content[::-1])
    for sequence in range(10, 30):
        assembler.add(changed.packet(sequence))
    assert "hash does not match" in shortfall(assembler)
    for sequence in range(15, 35):
        assembler.add(FilePackets(content, 29).packet(sequence))
    assert (tmp_path / "out").read_bytes() == content


def test_memory_does_not_grow_with_the_file_that_is_repaired(tmp_path):
    def peak(size):
        (tmp_path / "in").write_bytes(bytes(size))
        tracemalloc.start()
        sender, assembler = FilePackets(tmp_path / "in", 4096), FileAssembler(tmp_path / "out")
        for sequence in range(sender.per_round // 10, sender.per_round * 6 // 5):
            assembler.add(sender.packet(sequence))
        assert assembler.delivered
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(12_000_000) < peak(6_000_000) + 500_000


def test_without_zfec_a_clean_round_is_received_and_a_repair_names_what_to_install(tmp_path):
    script = """if True:
        import sys
        sys.modules["zfec"] = None
        from gnuradio.radcom.link import assembler, sender
        sent, received = sender.FilePackets(bytes(68), 29), assembler.FileAssembler("out")
        for sequence in range(11):
            received.add(sent.packet(sequence))
    """
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (tmp_path / "out").read_bytes() == bytes(68)
    assert b"Install python3-zfec" in run.stderr
