# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio's GNU Radio blocks."""

from gnuradio import blocks, gr

from .. import _checks
from ..channel import Config, LoopbackBlock


class TransceiverBlock(gr.hier_block2):
    """Sends its input through a radio, and puts out what the same radio receives.

    Args:
        radio: ``loopback``, the simulated channel.
        sample_rate: In samples a second.
        channel: What the loopback does to the signal.
        real_time: Whether the loopback keeps to the sample rate, as live plots need.
    """

    def __init__(
        self, radio: str, sample_rate: float, channel: Config | None = None, real_time: bool = True
    ) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("radcom_transceiver", signature, signature)
        _checks.choice("radio", radio, ["loopback"])
        self._loopback = LoopbackBlock(Config() if channel is None else channel, sample_rate)
        pace = [blocks.throttle(gr.sizeof_gr_complex, sample_rate)] if real_time else []
        self.connect(self, *pace, self._loopback, self)

    def set_channel(self, channel: Config) -> None:
        """Changes the loopback while it runs."""
        self._loopback.set_config(channel)
