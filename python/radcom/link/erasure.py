# SPDX-License-Identifier: GPL-3.0-or-later
"""The erasure code of a file's packets: zfec's Reed-Solomon code, in interleaved blocks."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

#: Of each block. A prime, so that losses which keep a beat cannot always take the same shares.
SHARES = 251
#: Longer blocks even out their losses better, but repeat their shares sooner. With these, the
#: first two rounds repeat none.
MAX_BLOCK_PIECES = 125


class Layout:
    """How a file's pieces fall into blocks, and which share each packet carries."""

    def __init__(self, pieces: int) -> None:
        self._pieces = pieces
        self.blocks = -(-pieces // MAX_BLOCK_PIECES)

    def members(self, block: int) -> range:
        """The block's pieces, which are also its first shares."""
        return range(block, self._pieces, self.blocks)

    def locate(self, sequence: int) -> tuple[int, int, int | None]:
        """A packet's block and share, and the piece that this is, unless it is a repair share."""
        rounds, place = divmod(sequence, self._pieces)
        row, column = divmod(place, self.blocks)
        # Each row starts at a block of its own, or a periodic radar could always hit the same one.
        width = min(self.blocks, self._pieces - place + column)
        block = (column + _turn(sequence - column)) % width
        members = self.members(block)
        share = (rounds * len(members) + row) % SHARES
        return block, share, members[share] if share < len(members) else None


@lru_cache(1)
def _turn(sequence: int) -> int:
    return int.from_bytes(hashlib.shake_128(sequence.to_bytes(5, "big")).digest(8), "big")


def encode(pieces: Sequence[bytes], share: int) -> bytes:
    """One share of the block that has these pieces."""
    return bytes(_codec("Encoder", len(pieces)).encode(tuple(pieces), (share,))[0])


def decode(shares: dict[int, bytes]) -> list[bytes]:
    """A block's pieces, from as many of its shares, by their numbers."""
    return list(_codec("Decoder", len(shares)).decode(list(shares.values()), list(shares)))


@lru_cache(4)
def _codec(kind: str, pieces: int) -> Any:
    try:
        import zfec  # One round with no losses has no need of it.
    except ImportError as error:
        raise OSError(
            f"the erasure code needs zfec ({error}). Install python3-zfec, or zfec from pip"
        ) from None
    return getattr(zfec, kind)(pieces, SHARES)
