# SPDX-License-Identifier: GPL-3.0-or-later
"""The turbo code's GNU Radio blocks, which go around a link that gives soft bits."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._streams import KeptAlive, MessageSink
from .packets import MAX_PACKET_BYTES, decode_packet, encode_packet


class EncoderBlock(KeptAlive, gr.basic_block):
    """`encode_packet` on a byte stream that is cut by ``packet_len`` tags.

    Bytes that belong to no packet, or to one that is too long, are dropped.
    """

    def __init__(self) -> None:
        super().__init__("radcom_turbo_encoder", [np.uint8], [np.uint8])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._key, self._time_key = pmt.intern("packet_len"), pmt.intern("tx_time")
        self._packet, self._missing, self._coded = b"", 0, b""
        self._times: list[Any] = []

    def start(self) -> bool:
        """A restart has emptied the buffers, and with them the rest of any packet in hand."""
        self._missing, self._coded = 0, b""
        return True

    def forecast(self, _room: int, inputs: int) -> list[int]:
        return [int(not self._coded)] * inputs

    def general_work(self, inputs: list[Any], outputs: list[Any]) -> int:
        if not self._coded:
            self.consume(0, self._take(inputs[0]))
        count = min(len(self._coded), len(outputs[0]))
        outputs[0].data[:count], self._coded = self._coded[:count], self._coded[count:]
        return count

    def _take(self, waiting: Any) -> int:
        if not self._missing:
            tags = self.get_tags_in_window(0, 0, len(waiting), self._key)
            skipped = min((tag.offset - self.nitems_read(0) for tag in tags), default=len(waiting))
            if skipped or not tags:
                return int(skipped)
            length = pmt.to_long(tags[0].value) if pmt.is_integer(tags[0].value) else 0
            if not 0 < length <= MAX_PACKET_BYTES:
                return 1
            self._packet, self._missing = b"", length
            self._times = [tag.value for tag in self.get_tags_in_window(0, 0, 1, self._time_key)]
        count = min(self._missing, len(waiting))
        self._packet += waiting[:count].tobytes()
        self._missing -= count
        if not self._missing:
            self._coded, first = encode_packet(self._packet), self.nitems_written(0)
            self.add_item_tag(0, first, self._key, pmt.from_long(len(self._coded)))
            for time in self._times:
                self.add_item_tag(0, first, self._time_key, time)
        return count


class DecoderBlock(MessageSink):
    """`decode_packet`, from PDUs of floats on ``soft_bits`` to PDUs of bytes on ``packets``.

    The metadata gains ``crc_ok``. Where that is false, the bytes are the decoder's best guess.
    PDUs that cannot be a coded packet are dropped.
    """

    def __init__(self) -> None:
        super().__init__("radcom_turbo_decoder", "soft_bits", self._decode)
        self._out = pmt.intern("packets")
        self.message_port_register_out(self._out)

    def _decode(self, message: Any) -> None:
        if not (pmt.is_pair(message) and pmt.is_f32vector(pmt.cdr(message))):
            return
        try:
            payload, passed = decode_packet(pmt.f32vector_elements(pmt.cdr(message)))
        except ValueError:
            return
        fields = pmt.car(message) if pmt.is_dict(pmt.car(message)) else pmt.make_dict()
        fields = pmt.dict_add(fields, pmt.intern("crc_ok"), pmt.from_bool(passed))
        self.message_port_pub(
            self._out, pmt.cons(fields, pmt.init_u8vector(len(payload), list(payload)))
        )
