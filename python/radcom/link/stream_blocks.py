# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a stream, as GNU Radio blocks."""

import mmap
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._checks import ComplexArray
from .._streams import KeptAlive, pdu_bytes
from . import packets, stream_packets
from .blocks import PacketSink
from .endpoints import WAIT_S, PipeInlet, PipeOutlet, UdpInlet, UdpOutlet
from .stream_packets import StreamPacket

#: The end is marked this often, since one mark may be lost.
_END_MARKS = 3
#: Well under the 256 waiting packets at which a receiver would in time drop some.
_BACKLOG = 32


class Packer:
    """Numbers what an inlet gives, and marks its end."""

    def __init__(self, inlet: PipeInlet | UdpInlet) -> None:
        self._inlet, self._marks = inlet, 0
        self.packets = self.data_bytes = 0
        #: What ended the stream early, if the input could not be read.
        self.error: OSError | None = None

    @property
    def ended(self) -> bool:
        return self._marks == _END_MARKS or self.error is not None

    def next(self, wait_s: float) -> bytes | None:
        """None if nothing came in that time, and once it has ended."""
        try:
            if self._marks:
                raise EOFError
            data = self._inlet.take(wait_s)
        except EOFError:
            if self.ended:
                return None
            self._marks += 1
            return stream_packets.pack(StreamPacket(self.packets, None))
        except OSError as error:
            self.error = OSError(f"the input cannot be read: {error.strerror}")
            return None
        if data is None:
            return None
        self.packets, self.data_bytes = self.packets + 1, self.data_bytes + len(data)
        return stream_packets.pack(StreamPacket(self.packets - 1, data))


class StreamSource(KeptAlive, gr.sync_block):
    """Gives each packet as soon as it has come, in a byte stream with ``packet_len`` tags."""

    def __init__(self, packer: Packer) -> None:
        super().__init__("radcom_stream_source", None, [np.uint8])
        self.set_max_output_buffer(mmap.PAGESIZE)  # What waits here only grows old.
        self._packer, self._rest = packer, b""
        self._length_key = pmt.intern("packet_len")

    def work(self, _inputs: Any, outputs: list[Any]) -> int:
        if not self._rest:
            self._rest = self._packer.next(WAIT_S) or b""
            if not self._rest:
                return -1 if self._packer.ended else 0
            length = pmt.from_long(len(self._rest))
            self.add_item_tag(0, self.nitems_written(0), self._length_key, length)
        count = min(len(self._rest), len(outputs[0]))
        outputs[0].data[:count], self._rest = self._rest[:count], self._rest[count:]
        return count


class UnbrokenSource(KeptAlive, gr.sync_block):
    """The samples of a scheme that must go on sending while it has no packet."""

    def __init__(self, packer: Packer, send: Callable[[bytes | None], ComplexArray]) -> None:
        super().__init__("radcom_unbroken_source", None, [np.complex64])
        self._packer, self._send = packer, send
        self._rest: ComplexArray = np.empty(0, np.complex64)
        self._flushed = False

    def work(self, _inputs: Any, outputs: list[ComplexArray]) -> int:
        while not len(self._rest):
            if self._flushed:
                return -1
            self._flushed = self._packer.ended
            self._rest = self._send(self._packer.next(0))
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count


class StreamSink(PacketSink):
    """Hands the data of each good packet to an outlet. A pipe takes only one stream.

    With ``from_start``, the packets before the first good one count as lost.
    """

    def __init__(self, outlet: PipeOutlet | UdpOutlet, from_start: bool) -> None:
        super().__init__("radcom_stream_sink", self._add)
        if from_start:
            self._tally.begin()
        self._outlet, self._is_pipe = outlet, isinstance(outlet, PipeOutlet)
        self.packets = self.data_bytes = 0
        #: The count of packets that the end's mark gives, if that came last.
        self._end: int | None = None
        #: Says when to stop waiting for a reader that takes nothing.
        self.give_up: Callable[[], bool] = lambda: False
        self._cut_short = False

    @property
    def _heard(self) -> bool:
        return self.packets > 0 or self._end is not None

    @property
    def _useful_bytes(self) -> int:
        return self.data_bytes

    @property
    def complete(self) -> bool:
        """Whether nothing more will be put out."""
        return self._is_pipe and (self._end is not None or self._cut_short)

    def is_behind(self) -> bool:
        return bool(self.nmsgs(self._port) > _BACKLOG)

    def _add(self, message: Any) -> None:
        if self.complete:
            return
        raw = pdu_bytes(message) or b""
        packet = stream_packets.unpack(raw)
        if packet is None:
            if packets.unpack(raw):
                self._other_kind = "a file is being sent, and not a stream. Give --output a path"
            if self._end is None:  # Otherwise it is most likely another mark of the end.
                self._tally.add(None)
            return
        if packet.data is None:
            self._tally.close(packet.sequence)
            self._end = packet.sequence
        elif self._outlet.put(packet.data, self.give_up):
            self._tally.add(packet.sequence)
            self.packets, self.data_bytes = self.packets + 1, self.data_bytes + len(packet.data)
            self._end = None
        else:
            self._cut_short = True

    def _problem(self, cause: Callable[[], str]) -> str:
        """Datagrams may be lost, but a pipe's bytes are of use only if they are all there."""
        if self._cut_short:
            return "the program that reads the output stopped taking it"
        if not self._heard:
            return self._other_kind or f"no packet arrived intact. {cause()}"
        if not self._is_pipe:
            return "" if self.packets or not self._end else "only the stream's end arrived"
        if self._end == self.packets and not self._tally.lost:
            return ""
        faults = [
            f"{self._tally.lost:,} of its packets did not arrive" * bool(self._tally.lost),
            "its end did not come" * (self._end is None),
        ]
        return "the stream is not whole: " + (
            ", and ".join(filter(None, faults)) or "its sender started again"
        )
