# SPDX-License-Identifier: GPL-3.0-or-later
"""The CPM link's GNU Radio blocks."""

from functools import partial
from typing import Any

from .. import _checks
from .._checks import ComplexArray
from .._native import streams as _native
from .config import Config
from .receiver import Receiver
from .transmitter import Transmitter

_PORTS = {"packets": "payload", "symbols": "symbols", "raw_symbols": "raw_symbols"}
_MEASUREMENTS = ("counter", "start", "frequency_offset_hz", "clock_offset_ppm", "snr_db")


class TransmitterBlock(_native.BurstTransmitter):
    """`transmit` as a block.

    Packets come as PDUs on the port ``packets``, or on the optional byte stream, cut by
    ``packet_len`` tags. The tags ``tx_sob`` and ``tx_eob`` mark each frame, and a packet's
    ``tx_time`` moves to its first sample. With no packets there are no pulses.
    """

    def __init__(self, config: Config | None = None, amplitude: float = 1.0) -> None:
        transmitter = Transmitter(Config() if config is None else config)
        super().__init__("cpm_transmitter", transmitter.frame)
        self.set_amplitude(amplitude)

    def set_amplitude(self, amplitude: float) -> None:
        """The pulses' modulus, from the next frame on."""
        self._set_amplitude(_checks.number("amplitude", amplitude, 0, 1e15))

    @property
    def dropped(self) -> int:
        """Packets that were malformed, too long, or came as PDUs while 4096 were waiting."""
        return self._dropped()


class ReceiverBlock(_native.StreamProcessor):
    """`receive` as a block, with a ``complex64`` input and three message ports.

    ``packets`` gives each frame's payload as a PDU. Its metadata has the measurements of `Frame`,
    and ``rx_time`` if the stream has such tags. ``symbols`` and ``raw_symbols`` give PDUs for
    constellation plots.
    """

    def __init__(self, config: Config | None = None) -> None:
        config = Config() if config is None else config
        process = partial(_pdus, Receiver(config))
        super().__init__("cpm_receiver", process, config.sample_rate, ports=list(_PORTS))


def _pdus(receiver: Receiver, samples: ComplexArray, last: bool) -> list[Any]:
    return [
        (
            port,
            round(frame.start),
            {key: vars(frame)[key] for key in _MEASUREMENTS},
            vars(frame)[name],
        )
        for frame in receiver.push(samples, last)
        for port, name in _PORTS.items()
    ]
