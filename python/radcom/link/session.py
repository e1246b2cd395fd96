# SPDX-License-Identifier: GPL-3.0-or-later
"""One file through one running flowgraph."""

import threading
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from .. import _checks, channel
from .._files import FilePath
from .._registry import SCHEMES
from .._scheme import Scheme
from ..radio import TransceiverBlock
from . import packets
from .blocks import FileSinkBlock, FileSourceBlock
from .meter import GenieMeter
from .report import Report, shortfall

DEFAULT_ROUNDS = 16
#: The radar that a scheme brings by default is this much stronger than the signal.
DEFAULT_RADAR_DB = 30.0
#: Packets sent after the round that completed the file. That round's last frames are then
#: followed by the same samples, however soon the source is told to stop.
_RUN_ON = 16


class Session(gr.top_block):
    """File source, transmitter, radio, receiver and file sink, with meters on the receivers."""

    def __init__(
        self,
        scheme: Scheme,
        source: FilePath | bytes,
        output: FilePath,
        config: Any,
        path: channel.Config,
        *,
        decoder: str,
        radio: str,
        rounds: int,
        packet_bytes: int,
        compare: bool,
    ) -> None:
        super().__init__("radcom_link")
        _checks.instance("config", config, scheme.config)
        _checks.integer(
            "packet_bytes", packet_bytes, packets.MIN_PACKET_BYTES, scheme.max_packet_bytes
        )
        self._rounds = _checks.integer("rounds", rounds, 1, 1_000_000)
        self.sample_rate, self.decoder = config.sample_rate, decoder
        self.radio = TransceiverBlock(radio, config.sample_rate, path, real_time=False)
        self.receiver = scheme.receiver(config, decoder, path.radar)
        self._sink = FileSinkBlock(output, quiet=True)
        self._source = FileSourceBlock(source, packet_bytes, self._rounds)
        transmitter = scheme.transmitter(config)
        self.connect(self._source, transmitter, self.radio)
        self.monitor = scheme.radar_monitor(config, path.seed) if scheme.radar_monitor else None
        if self.monitor:
            self.connect(transmitter, self.monitor)
        self.msg_connect(self.receiver, "packets", self._sink, "packets")

        self._meter = self._measure(self.receiver, config)
        self._baselines = {
            name: self._measure(
                scheme.receiver(config, rival.decoder, path.radar if rival.knows_radar else None),
                config,
            )
            for name, rival in scheme.baselines.items()
            if compare and (path.radar or not rival.knows_radar)
        }

    def _measure(self, receiver: Any, config: Any) -> GenieMeter:
        meter = GenieMeter(self._source._packets, config.bits_per_symbol)
        self.connect(self.radio, receiver)
        self.msg_connect(receiver, "packets", meter, "packets")
        return meter

    def carry(self, progress: Callable[[int, int], None] | None = None) -> Report:
        """Runs until the file is whole or the rounds are spent.

        ``progress`` is called now and then with the packets that have arrived, and their total.
        """
        assembler, per_round = self._sink._assembler, self._source._packets.per_round
        fallible: list[Any] = [self._source, self._sink, self._meter, *self._baselines.values()]
        ended = threading.Event()

        def wait() -> None:
            gr.top_block_wait_unlocked(self._impl)
            ended.set()

        self.start()
        threading.Thread(target=wait, daemon=True).start()
        try:
            while not ended.wait(0.02) and not any(block.error for block in fallible):
                self._source._end = min(
                    self._source._end, self._rounds_used() * per_round + _RUN_ON
                )
                if progress:
                    progress(assembler.received, per_round)
        finally:
            self.stop()
            ended.wait()
        for block in fallible:
            if block.error:
                raise block.error

        rounds = self._rounds_used()
        return Report(
            delivered=assembler.delivered,
            file_bytes=self._source._packets.size,
            rounds=rounds,
            packets_sent=rounds * per_round,
            errors=self._meter.rates(rounds),
            baselines={name: meter.rates(rounds) for name, meter in self._baselines.items()},
            partial=assembler.partial,
            problem=self.problem(),
            radar=self.monitor.figures() if self.monitor else None,
        )

    def problem(self) -> str:
        """What is missing so far, in words."""
        return "" if self._sink.delivered else shortfall(self._sink._assembler)

    def _rounds_used(self) -> int:
        assembler = self._sink._assembler
        if assembler.completed_by is None:
            return self._rounds
        return assembler.completed_by // assembler.per_round + 1


def transfer(
    scheme: str,
    source: FilePath | bytes,
    output: FilePath,
    config: Any = None,
    channel_config: channel.Config | None = None,
    *,
    decoder: str | None = None,
    radio: str = "loopback",
    rounds: int = DEFAULT_ROUNDS,
    packet_bytes: int | None = None,
    compare: bool = False,
) -> Report:
    """Sends a file through a flowgraph, as ``radcom link`` does.

    Args:
        scheme: ``ofdm``.
        source: A path, or the bytes themselves.
        output: Written only when the whole file has arrived.
        config: The scheme's ``Config``.
        channel_config: By default, the scheme's usual SNR, and its radar 30 dB above the signal.
        decoder: One of the scheme's. Its best by default.
        radio: ``loopback``.
        rounds: The file is sent at most this often.
        packet_bytes: The scheme's usual length by default.
        compare: Also run the scheme's baseline receivers on the same samples.
    """
    chosen = SCHEMES[_checks.choice("scheme", scheme, SCHEMES)]
    config = (
        chosen.config() if config is None else _checks.instance("config", config, chosen.config)
    )
    if channel_config is None:
        channel_config = channel.Config(
            chosen.snr_db, chosen.radar(config), chosen.snr_db + DEFAULT_RADAR_DB
        )
    return Session(
        chosen,
        source,
        output,
        config,
        channel_config,
        decoder=decoder or chosen.decoders[0],
        radio=radio,
        rounds=rounds,
        packet_bytes=chosen.packet_bytes if packet_bytes is None else packet_bytes,
        compare=compare,
    ).carry()
