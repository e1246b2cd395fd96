# SPDX-License-Identifier: GPL-3.0-or-later
"""A scheme with the turbo code around it."""

from dataclasses import replace
from typing import Any

from gnuradio import gr

from . import _checks, fec
from ._scheme import Scheme
from .fec.packets import longest_packet

CODES = ("none", "turbo")


def with_code(scheme: Scheme, code: str) -> Scheme:
    if _checks.choice(f"fec for {scheme.name}", code, CODES[: 1 + scheme.soft_bits]) == "none":
        return scheme
    return replace(
        scheme,
        max_packet_bytes=longest_packet(scheme.max_packet_bytes),
        transmitter=lambda *arguments: _Transmitter(scheme.transmitter(*arguments)),
        receiver=lambda *arguments: _Receiver(scheme.receiver(*arguments)),
    )


class _Transmitter(gr.hier_block2):
    def __init__(self, inner: Any) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("radcom_coded_transmitter", gr.io_signature(1, 1, 1), samples)
        self._inner = inner
        self.connect(self, fec.EncoderBlock(), inner, self)


class _Receiver(gr.hier_block2):
    def __init__(self, inner: Any) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("radcom_coded_receiver", samples, gr.io_signature(0, 0, 0))
        self._inner, decoder = inner, fec.DecoderBlock()
        self.connect(self, inner)
        self.msg_connect(inner, "soft_bits", decoder, "soft_bits")
        for port, block in {"packets": decoder, "symbols": inner, "raw_symbols": inner}.items():
            self.message_port_register_hier_out(port)
            self.msg_connect(block, port, self, port)
