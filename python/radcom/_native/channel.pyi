# SPDX-License-Identifier: GPL-3.0-or-later
from gnuradio import gr

# Each path is its taps, and the phasors and frequencies of its sinusoids.
class Fader(gr.sync_block):
    def __init__(
        self, paths: list[tuple[list[float], list[complex], list[float]]], hold: int, /
    ) -> None: ...
