# SPDX-License-Identifier: GPL-3.0-or-later
"""The THoRaCs link's GNU Radio blocks."""

from functools import partial
from typing import Any

from .. import _checks
from .._checks import ComplexArray
from .._native import streams as _native
from .config import Config
from .receiver import Receiver
from .transmitter import Transmitter

_PORTS = ("packets", "soft_bits", "symbols", "raw_symbols")
_MEASUREMENTS = ("counter", "start", "frequency_offset_hz", "clock_offset_ppm", "snr_db")


class TransmitterBlock(_native.BurstTransmitter):
    """`transmit` as a block, with the ports and tags of `cpm.TransmitterBlock`.

    Each frame's pulses are designed when its packet comes, on ``threads`` as for `design`.
    """

    def __init__(
        self, config: Config | None = None, amplitude: float = 1.0, *, threads: int | None = None
    ) -> None:
        transmitter = Transmitter(Config() if config is None else config, threads)
        super().__init__("thoracs_transmitter", transmitter.frame)
        self.set_amplitude(amplitude)

    def set_amplitude(self, amplitude: float) -> None:
        """The pulses' modulus, from the next frame on."""
        self._set_amplitude(_checks.number("amplitude", amplitude, 0, 1e15))

    @property
    def dropped(self) -> int:
        """Packets that were malformed, too long, or came as PDUs while 4096 were waiting."""
        return self._dropped()


class ReceiverBlock(_native.StreamProcessor):
    """`receive` as a block, with a ``complex64`` input and four message ports.

    ``packets`` gives each frame's payload as a PDU, errors or not. Its metadata has the
    measurements of `Frame`, and ``rx_time`` if the stream has such tags. The ports ``soft_bits``,
    ``symbols`` and ``raw_symbols`` give those fields.
    """

    def __init__(self, config: Config | None = None, *, decoder: str = "tracking") -> None:
        config = Config() if config is None else config
        receiver = Receiver(config, decoder)
        process = partial(_pdus, receiver)
        super().__init__("thoracs_receiver", process, config.sample_rate, ports=_PORTS)
        self._receiver = receiver

    def set_decoder(self, decoder: str) -> None:
        """From the next frame on."""
        self._receiver.set_decoder(decoder)


def _pdus(receiver: Receiver, samples: ComplexArray, last: bool) -> list[Any]:
    pdus = []
    for frame in receiver.push(samples, last):
        fields = {key: getattr(frame, key) for key in _MEASUREMENTS}
        pdus.append(("packets", frame.start, fields, frame.payload))
        pdus += [(port, frame.start, fields, getattr(frame, port).ravel()) for port in _PORTS[1:]]
    return pdus
