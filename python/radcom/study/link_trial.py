# SPDX-License-Identifier: GPL-3.0-or-later
"""Random packets through any scheme's transmitter, the loopback and its receiver."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from .. import _checks, _running, channel
from .._coded import with_code
from .._registry import SCHEMES
from .._scheme import Scheme, join
from .._streams import MessageSink, pdu_bytes
from ..channel.airs import at_a_random_time, train_at_a_random_time
from .tally import Errors
from .workers import on_one_core

MEASURES = ("packet_error_rate", "symbol_error_rate", "bit_error_rate")
#: Frames are matched with what was sent by their counter, which has a period of 4096.
MAX_BATCH = 4000


@dataclass(frozen=True)
class Link:
    """One point of a link's sweep. ``decoder`` may also name one of the scheme's baselines."""

    scheme: str
    config: Any
    path: channel.Config
    decoder: str
    packet_bytes: int
    fec: str = "none"

    @property
    def coded(self) -> Scheme:
        return with_code(SCHEMES[_checks.choice("scheme", self.scheme, SCHEMES)], self.fec)

    def __post_init__(self) -> None:
        scheme = self.coded
        _checks.choice(
            "decoder", self.decoder, dict.fromkeys([*scheme.decoders, *scheme.baselines])
        )
        _checks.integer("packet_bytes", self.packet_bytes, 1, scheme.max_packet_bytes)
        # Blocks refuse more than configs can, and should do so before any time is spent.
        self.loopback(self.path)
        self.receiver()

    def loopback(self, path: channel.Config) -> Any:
        rate, scheme = self.config.sample_rate, self.coded
        if scheme.antennas:
            return channel.MimoLoopbackBlock(path, rate, *scheme.streams(self.config))
        return channel.LoopbackBlock(path, rate)

    def receiver(self) -> Any:
        scheme = self.coded
        known = self.decoder in scheme.decoders
        decoder = self.decoder if known else scheme.baselines[self.decoder].decoder
        # A receiver that had to learn the radar would start afresh in every batch.
        return scheme.receiver(self.config, decoder, self.path.radar)


def trial(link: Link, rng: np.random.Generator, count: int) -> dict[str, Errors]:
    """Each trial is one packet. Symbols and bits are counted in the frames that were found."""
    sent = rng.integers(256, size=(count, link.packet_bytes), dtype=np.uint8)
    wrong, found = np.zeros_like(sent), np.zeros(count, bool)

    def compare(message: Any) -> None:
        payload = np.frombuffer(pdu_bytes(message) or b"", np.uint8)
        index = pmt.to_long(pmt.dict_ref(pmt.car(message), pmt.intern("counter"), pmt.PMT_NIL))
        if index < count and len(payload) == link.packet_bytes:
            wrong[index], found[index] = payload ^ sent[index], True

    # Otherwise every batch would meet the same few pulses, in the same places.
    radar = link.path.radar and train_at_a_random_time(link.path.radar, rng)
    radars = [at_a_random_time(each, rng) for each in link.path.radars]
    path = replace(link.path, radar=radar, radars=radars, seed=int(rng.integers(2**63)))
    # One more packet follows, so that the channel's delay does not cut the last frame short.
    stream = sent.tobytes() + rng.bytes(link.packet_bytes)
    chain = [
        blocks.vector_source_b(list(stream)),
        blocks.stream_to_tagged_stream(1, 1, link.packet_bytes, "packet_len"),
        link.coded.transmitter(link.config),
    ]
    loopback, receiver = link.loopback(path), link.receiver()
    flowgraph, sink = gr.top_block(), MessageSink("genie_counter", "packets", compare)
    flowgraph.connect(*chain)
    sends, hears = link.coded.streams(link.config)
    join(flowgraph, chain[-1], loopback, sends)
    join(flowgraph, loopback, receiver, hears)
    flowgraph.msg_connect(receiver, "packets", sink, "packets")
    with on_one_core():
        _running.run(flowgraph, [sink], lambda: None)

    bits = np.unpackbits(wrong, axis=1)
    starts = np.arange(0, bits.shape[1], link.config.bits_per_symbol)
    symbols = np.maximum.reduceat(bits, starts, axis=1)
    counts = (
        Errors(~found | wrong.any(axis=1)),
        Errors(symbols.sum(axis=1), found * symbols.shape[1]),
        Errors(bits.sum(axis=1), found * bits.shape[1]),
    )
    return dict(zip(MEASURES, counts, strict=True))
