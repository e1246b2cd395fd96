# SPDX-License-Identifier: GPL-3.0-or-later
"""Feedback between two processes, over ZeroMQ.

It carries our own few bytes, and not serialised PMTs, so that nothing else is ever parsed.
"""

import threading
import time
import weakref
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pmt
from gnuradio import gr

from ..._streams import KeptAlive, MessageSink, pdu_bytes
from . import messages

ADDRESS = "tcp://127.0.0.1:5570"
#: Messages that may be on their way.
_QUEUE = 256
_MAX_BYTES, _POLL_MS = 4096, 50
#: Older feedback is worth nothing. An end that is silent for this long is hung up on.
_STALE_S = 1.0
#: How long a sink that starts waits for its connection.
_CONNECT_MS = 200


def _open(address: str, *, listens: bool) -> Any:
    import zmq  # Only these two blocks need it.

    socket: Any = zmq.Context.instance().socket(zmq.PULL if listens else zmq.PUSH)
    socket.hwm, socket.linger, socket.maxmsgsize = _QUEUE, 200, _MAX_BYTES
    # Without these, ZeroMQ would keep the first messages for an end that is away.
    socket.immediate = 1
    socket.heartbeat_ivl, socket.heartbeat_timeout = 250, round(1000 * _STALE_S)
    try:
        socket.ipv6 = "[" in address
        # ZeroMQ looks up no host's name to bind to.
        (socket.bind if listens else socket.connect)(
            address.replace("//localhost:", "//127.0.0.1:")
        )
    except (zmq.ZMQError, TypeError, AttributeError) as error:
        socket.close()
        raise ValueError(f"address {address!r} cannot be used: {error}") from None
    return socket


class FeedbackSinkBlock(MessageSink):
    """Sends the PDUs on its port ``feedback`` to a `FeedbackSourceBlock`, and never waits.

    Attributes:
        dropped: Messages that found no listener or no room, were no PDU of bytes, or were too long.
    """

    def __init__(self, address: str = ADDRESS) -> None:
        self._socket = _open(address, listens=False)
        super().__init__("radcom_feedback_sink", "feedback", self._send)
        self.dropped = 0

    def start(self) -> bool:
        import zmq

        self._socket.poll(_CONNECT_MS, zmq.POLLOUT)
        return True

    def _send(self, pdu: Any) -> None:
        import zmq

        raw = pdu_bytes(pdu)
        # The other end hangs up on a message that is too long, and loses those behind it.
        if raw is not None and len(raw) <= _MAX_BYTES:
            with suppress(zmq.Again):
                self._socket.send(raw, zmq.NOBLOCK)
                return
        self.dropped += 1


class _Listener:
    """Reads the socket whether or not the flowgraph runs, so that nothing grows old in it."""

    def __init__(self, socket: Any) -> None:
        self._socket, self._lock, self._closing = socket, threading.Lock(), threading.Event()
        self.malformed = 0
        #: What came before the first start, with its time. The other end may just be quicker.
        self._early: deque[tuple[float, bytes]] = deque(maxlen=_QUEUE)
        self._deliver: Callable[[bytes], None] | None = self._keep
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def deliver_to(self, deliver: Callable[[bytes], None] | None) -> None:
        with self._lock:
            self._deliver = deliver
            while self._early:
                came, raw = self._early.popleft()
                if deliver and time.monotonic() - came < _STALE_S:
                    deliver(raw)

    def close(self) -> None:
        self._closing.set()
        if threading.current_thread() is not self._thread:
            self._thread.join()

    def _keep(self, raw: bytes) -> None:
        self._early.append((time.monotonic(), raw))

    def _listen(self) -> None:
        with self._socket as socket:
            while not self._closing.is_set():
                if socket.poll(_POLL_MS):
                    self._pass_on(socket.recv())

    def _pass_on(self, raw: bytes) -> None:
        with self._lock:
            if messages.unpack(raw) is None:
                self.malformed += 1
            elif self._deliver:
                self._deliver(raw)


class FeedbackSourceBlock(KeptAlive, gr.basic_block):
    """Listens for feedback, and puts it out on its port ``feedback``.

    What comes while its flowgraph is stopped is dropped. Anyone who can reach the address can
    steer the transmitter's MCS.

    Attributes:
        address: Where it listens, with the port filled in if that was ``*``.
    """

    def __init__(self, address: str = ADDRESS) -> None:
        socket = _open(address, listens=True)
        super().__init__("radcom_feedback_source", None, None)
        self.address, self._port = socket.last_endpoint.decode(), pmt.intern("feedback")
        self.message_port_register_out(self._port)
        self._listener = _Listener(socket)
        weakref.finalize(self, self._listener.close)

    @property
    def malformed(self) -> int:
        """Messages that were no feedback, and were dropped."""
        return self._listener.malformed

    def start(self) -> bool:
        self._listener.deliver_to(self._publish)
        return True

    def stop(self) -> bool:
        self._listener.deliver_to(None)
        return True

    def _publish(self, raw: bytes) -> None:
        self.message_port_pub(
            self._port, pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(raw), list(raw)))
        )
