# SPDX-License-Identifier: GPL-3.0-or-later
"""Feedback between two processes, over ZeroMQ.

It carries our own few bytes, and not serialised PMTs, so that nothing else is ever parsed.
"""

import threading
from typing import Any

import pmt
from gnuradio import gr

from ..._streams import KeptAlive, MessageSink, pdu_bytes
from . import messages

ADDRESS = "tcp://127.0.0.1:5570"
#: Messages that may wait. Old feedback is worth nothing.
_QUEUE = 256
_MAX_BYTES, _POLL_MS = 4096, 50


def _open(address: str, *, listens: bool) -> Any:
    import zmq  # Only these two blocks need it.

    socket: Any = zmq.Context.instance().socket(zmq.PULL if listens else zmq.PUSH)
    socket.hwm, socket.linger, socket.maxmsgsize = _QUEUE, 200, _MAX_BYTES
    try:
        (socket.bind if listens else socket.connect)(address)
    except (zmq.ZMQError, TypeError) as error:
        socket.close()
        raise ValueError(f"address {address!r} cannot be used: {error}") from None
    return socket


class FeedbackSinkBlock(MessageSink):
    """Sends the PDUs on its port ``feedback`` to a `FeedbackSourceBlock`, and never waits.

    Attributes:
        dropped: Messages that found the queue full, were no PDU of bytes, or were too long.
    """

    def __init__(self, address: str = ADDRESS) -> None:
        self._socket = _open(address, listens=False)
        super().__init__("radcom_feedback_sink", "feedback", self._send)
        self.dropped = 0

    def _send(self, pdu: Any) -> None:
        import zmq

        raw = pdu_bytes(pdu)
        # The other end hangs up on a message that is too long, and loses those behind it.
        if raw is not None and len(raw) <= _MAX_BYTES and self._socket.poll(0, zmq.POLLOUT):
            self._socket.send(raw, zmq.NOBLOCK)
        else:
            self.dropped += 1


class FeedbackSourceBlock(KeptAlive, gr.basic_block):
    """Listens for feedback, and puts it out on its port ``feedback``.

    Anyone who can reach the address can steer the transmitter's MCS.

    Attributes:
        address: Where it listens, with the port filled in if that was ``*``.
        malformed: Messages that were dropped.
    """

    def __init__(self, address: str = ADDRESS) -> None:
        self._socket = _open(address, listens=True)
        super().__init__("radcom_feedback_source", None, None)
        self.address, self.malformed = self._socket.last_endpoint.decode(), 0
        self._port, self._stopping = pmt.intern("feedback"), threading.Event()
        self.message_port_register_out(self._port)

    def start(self) -> bool:
        self._stopping.clear()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()
        return True

    def stop(self) -> bool:
        self._stopping.set()
        self._thread.join()
        return super().stop()

    def _listen(self) -> None:
        while not self._stopping.is_set():
            if not self._socket.poll(_POLL_MS):
                continue
            raw = self._socket.recv()
            if messages.unpack(raw) is None:
                self.malformed += 1
            else:
                payload = pmt.init_u8vector(len(raw), list(raw))
                self.message_port_pub(self._port, pmt.cons(pmt.PMT_NIL, payload))
