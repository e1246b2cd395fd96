# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks."""

from .. import _checks
from .._link_parts import FrameReceiver, Transmitting
from .._native.streams import BurstTransmitter
from .config import Config
from .receiver import Receiver
from .transmitter import Transmitter


class TransmitterBlock(Transmitting, BurstTransmitter):
    """Makes a frame of each packet."""

    def __init__(self, config: Config | None = None, amplitude: float = 1.0) -> None:
        super().__init__("dbpsk_transmitter", Transmitter(_checks.config(config, Config)).frame)
        self.set_amplitude(amplitude)


class ReceiverBlock(FrameReceiver):
    """Gives a PDU on ``packets`` for each frame."""

    def __init__(self, config: Config | None = None) -> None:
        config = _checks.config(config, Config)
        ports = {"symbols": "symbols", "raw_symbols": "symbols"}
        super().__init__("dbpsk_receiver", Receiver(config).push, config.sample_rate, ports)
