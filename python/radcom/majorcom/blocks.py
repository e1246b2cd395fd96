# SPDX-License-Identifier: GPL-3.0-or-later
"""The MAJoRCom link's GNU Radio blocks."""

from functools import partial
from typing import Any

import numpy as np

from .. import _checks
from .._checks import ComplexArray
from .._native.streams import BurstTransmitter, StreamProcessor
from .config import Config, checked, on_channels
from .receiver import Receiver
from .transmitter import Transmitter

_MEASUREMENTS = ("counter", "start", "frequency_offset_hz", "snr_db", "antennas")


class TransmitterBlock(BurstTransmitter):
    """`transmit` as a block, with a ``complex64`` output for each antenna.

    Packets come as PDUs on the port ``packets``, or on the optional byte stream, cut by
    ``packet_len`` tags. On every output, ``tx_sob`` and ``tx_eob`` mark each frame, and a packet's
    ``tx_time`` moves to its first sample. With no packets there are no pulses.

    If the radio has only 1 or 2 ``channels``, the block warns, and falls back to so many antennas.
    The other outputs then give zeros.
    """

    def __init__(
        self, config: Config | None = None, amplitude: float = 1.0, channels: int | None = None
    ) -> None:
        config = checked(config)
        rows = _Rows(Transmitter(on_channels(config, channels)), config.antennas)
        super().__init__("majorcom_transmitter", rows.frame, config.antennas)
        self._rows = rows
        self.set_amplitude(amplitude)

    def set_amplitude(self, amplitude: float) -> None:
        """The pulses' modulus, from the next frame on."""
        self._rows.amplitude = _checks.number("amplitude", amplitude, 0, 1e15)

    @property
    def dropped(self) -> int:
        """Packets that were malformed, too long, or came as PDUs while 4096 were waiting."""
        return self._dropped()


class _Rows:
    def __init__(self, transmitter: Transmitter, outputs: int) -> None:
        self._transmitter, self._outputs, self.amplitude = transmitter, outputs, 1.0

    def frame(self, payload: bytes) -> ComplexArray:
        rows = self._transmitter.frame(payload)
        rows *= np.float32(self.amplitude)
        idle = self._outputs - len(rows)
        return np.pad(rows, ((0, idle), (0, 0))) if idle else rows


class ReceiverBlock(StreamProcessor):
    """`receive` as a block, with a ``complex64`` input for each of ``config.receive_antennas``.

    ``packets`` gives each frame's payload as a PDU. Its metadata has the measurements of `Frame`,
    and ``rx_time`` if the first stream has such tags. ``symbols`` and ``raw_symbols`` give PDUs for
    constellation plots. ``carriers`` gives the words as ``float32``, one pulse after the other.
    """

    def __init__(self, config: Config | None = None, decoder: str = "ml") -> None:
        config = checked(config)
        super().__init__(
            "majorcom_receiver",
            partial(_pdus, Receiver(config, decoder)),
            config.sample_rate,
            config.receive_antennas,
            ports=["packets", "symbols", "raw_symbols", "carriers"],
        )


def _pdus(receiver: Receiver, *arguments: Any) -> list[Any]:
    *pieces, last = arguments
    return [
        (port, round(frame.start), {key: vars(frame)[key] for key in _MEASUREMENTS}, payload)
        for frame in receiver.push(pieces, last)
        for port, payload in {
            "packets": frame.payload,
            "symbols": frame.symbols,
            "raw_symbols": frame.raw_symbols,
            "carriers": frame.words.ravel(),
        }.items()
    ]
