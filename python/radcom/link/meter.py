# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts a receiver's errors against what was sent."""

from collections import defaultdict
from typing import Any

import numpy as np
import pmt

from .._streams import MessageSink, pdu_bytes
from . import packets
from .report import ErrorRates
from .sender import FilePackets

_COUNTER_PERIOD = 4096


class GenieMeter(MessageSink):
    """Compares each PDU on its port ``packets`` with the packet that was sent in that frame."""

    def __init__(self, sent: FilePackets, bits_per_symbol: int) -> None:
        super().__init__("genie_meter", "packets", self._compare)
        self._sent = sent
        self._bits_per_symbol = bits_per_symbol
        self._counter_key = pmt.intern("counter")
        self._packet_bits = 8 * len(sent.packet(0))
        #: That of the latest frame.
        self.sequence = -1
        # For each round: frames, good packets, symbol errors and bit errors.
        self._rounds: dict[int, list[int]] = defaultdict(lambda: [0, 0, 0, 0])

    def rates(self, rounds: int) -> ErrorRates:
        """Over the first ``rounds`` rounds."""
        frames, good, symbol_errors, bit_errors = (
            sum(tally[column] for index, tally in self._rounds.items() if index < rounds)
            for column in range(4)
        )
        sent = rounds * self._sent.per_round
        symbols = frames * -(-self._packet_bits // self._bits_per_symbol)
        return ErrorRates(
            frames,
            (sent - good) / sent,
            symbol_errors / symbols if frames else None,
            bit_errors / (frames * self._packet_bits) if frames else None,
        )

    def _compare(self, message: Any) -> None:
        received = pdu_bytes(message) or b""
        if 8 * len(received) != self._packet_bits:
            return
        packet = packets.unpack(received)
        if packet is not None:
            self.sequence = packet.sequence
        else:
            counter = pmt.to_long(pmt.dict_ref(pmt.car(message), self._counter_key, pmt.PMT_NIL))
            self.sequence += (counter - self.sequence - 1) % _COUNTER_PERIOD + 1
        tally = self._rounds[self.sequence // self._sent.per_round]
        tally[0] += 1
        if packet is not None:
            tally[1] += 1
            return
        sent = self._sent.packet(self.sequence)
        wrong = np.unpackbits(np.frombuffer(received, np.uint8) ^ np.frombuffer(sent, np.uint8))
        places = np.flatnonzero(wrong)
        tally[2] += len(places) and 1 + int(
            np.count_nonzero(np.diff(places // self._bits_per_symbol))
        )
        tally[3] += len(places)
