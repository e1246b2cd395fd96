# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a stream comes from and goes to: a UDP socket, or the standard input and output."""

import os
import re
import select
import socket
import struct
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

#: How long a block waits at a time, before it looks whether it should stop.
WAIT_S = 0.05
#: Asked of the system, for the bursts of a video. It may grant less.
_SOCKET_BYTES = 1 << 21
#: Linux's SO_MEMINFO, whose ninth number counts the datagrams that found no room.
_MEMINFO, _DROPS = 55, struct.Struct("32xI")


@dataclass(frozen=True)
class Endpoint:
    """A UDP address, or with no port the standard input or output."""

    host: str = ""
    port: int | None = None

    @staticmethod
    def parse(name: str, text: str) -> "Endpoint | None":
        """None for what is a path."""
        if not text.startswith("udp:"):
            return Endpoint() if text == "-" else None
        match = re.fullmatch(r"udp:(?://)?(?:([^:\[\]]*|\[[^\]]+\]):)?([0-9]{1,5})", text)
        if not match or int(match[2]) > 65535:
            raise ValueError(
                f"{name} must be udp:PORT or udp:HOST:PORT, with a port up to 65535, not {text!r}"
            )
        return Endpoint((match[1] or "127.0.0.1").strip("[]"), int(match[2]))

    @property
    def is_udp(self) -> bool:
        return self.port is not None

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"udp:{host}:{self.port}" if self.is_udp else "-"


class PipeInlet:
    """The standard input, in pieces of up to ``most`` bytes, as they come."""

    too_long, dropped = 0, None

    def __init__(self, most: int) -> None:
        self._most, self._open = most, True
        self._descriptor = _own(self, 0, "input")

    def take(self, wait_s: float) -> bytes | None:
        """None if nothing came in that time. Raises `EOFError` at the end."""
        if self._open and not select.select([self._descriptor], [], [], wait_s)[0]:
            return None
        if self._open and (data := os.read(self._descriptor, self._most)):
            return data
        raise EOFError

    def close(self) -> None:
        self._open = False


class UdpInlet:
    """The datagrams that come to an address. Those of more than ``most`` bytes are only counted."""

    def __init__(self, endpoint: Endpoint, most: int) -> None:
        self._most, self._open = most, True
        self.too_long = 0
        self._socket, address = _udp_socket(self, endpoint, "input")
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_BYTES)
            self._socket.bind(address)
        except OSError as error:
            raise ValueError(f"cannot listen on {endpoint}: {error.strerror}") from None
        self.endpoint = Endpoint(*self._socket.getsockname()[:2])

    @property
    def dropped(self) -> int | None:
        """Datagrams that came faster than they were taken. None if the system does not tell."""
        with suppress(OSError, struct.error):
            return int(*_DROPS.unpack(self._socket.getsockopt(socket.SOL_SOCKET, _MEMINFO, 36)))
        return None

    def take(self, wait_s: float) -> bytes | None:
        """None if nothing came in that time. Raises `EOFError` once it is closed and empty."""
        was_open = self._open
        if not select.select([self._socket], [], [], wait_s * was_open)[0]:
            if was_open:
                return None
            raise EOFError
        try:
            data = self._socket.recv(self._most + 1, socket.MSG_DONTWAIT)
        except BlockingIOError:  # The system found its checksum wrong.
            return None
        self.too_long += len(data) > self._most
        return None if len(data) > self._most else data

    def close(self) -> None:
        """Admits no more. Those that wait can still be taken."""
        with suppress(OSError):  # A socket that is connected to itself hears nobody else.
            self._socket.connect(self._socket.getsockname())
        self._open = False


class PipeOutlet:
    """The standard output, as it is now."""

    def __init__(self) -> None:
        self._descriptor = _own(self, 1, "output")

    def put(self, data: bytes, give_up: Callable[[], bool]) -> bool:
        """Waits for a slow reader, until ``give_up`` says otherwise. Returns whether all went."""
        while data:
            if select.select([], [self._descriptor], [], WAIT_S)[1]:
                data = data[os.write(self._descriptor, data[: select.PIPE_BUF]) :]
            elif give_up():
                return False
        return True


class UdpOutlet:
    """Sends datagrams to an address, whether or not anything listens there."""

    def __init__(self, endpoint: Endpoint) -> None:
        if not endpoint.port:
            raise ValueError(f"output is {endpoint}, but needs a port from 1 to 65535")
        self._endpoint = endpoint
        self._socket, self._address = _udp_socket(self, endpoint, "output")

    def put(self, data: bytes, _give_up: Callable[[], bool]) -> bool:
        try:
            self._socket.sendto(data, self._address)
        except OSError as error:
            error.filename = str(self._endpoint)
            raise
        return True


def _own(owner: object, descriptor: int, name: str) -> int:
    try:
        copy = os.dup(descriptor)
    except OSError:
        raise ValueError(f"{name} is -, but the standard {name} is closed") from None
    weakref.finalize(owner, os.close, copy)
    return copy


def _udp_socket(owner: object, endpoint: Endpoint, name: str) -> tuple[socket.socket, Any]:
    try:
        found = socket.getaddrinfo(endpoint.host, endpoint.port, type=socket.SOCK_DGRAM)
        # Where a name has both kinds of address, most programs use that of IPv4.
        family, kind, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        made = socket.socket(family, kind)
    except (OSError, UnicodeError) as error:
        raise ValueError(f"{name} is {endpoint}, whose host cannot be used: {error}") from None
    weakref.finalize(owner, made.close)
    return made, address
