# SPDX-License-Identifier: GPL-3.0-or-later
"""A packet error rate from the receiving end alone."""


class Tally:
    """Gaps in the sequence numbers show the packets that were missed altogether."""

    def __init__(self) -> None:
        self.frames = self.good = self._sent = self._damaged_since = 0
        self._last: int | None = None

    def add(self, sequence: int | None) -> None:
        """Counts a frame. One that is damaged has no sequence number."""
        self.frames += 1
        if sequence is None:
            self._damaged_since += 1
            return
        # Before the first packet, and when the sender starts again, there is no gap to measure.
        follows = self._last is not None and sequence > self._last
        self._sent += sequence - (self._last or 0) if follows else self._damaged_since + 1
        self.good += 1
        self._last, self._damaged_since = sequence, 0

    def close(self, count: int) -> None:
        """Counts those that were missed at the end of a stream of ``count`` packets."""
        if self._last is not None:
            self._sent += max(count - 1 - self._last, 0)
        self._last, self._damaged_since = None, 0

    def begin(self) -> None:
        """Tells it that the sequence starts here, so that even the first packets can be missed."""
        self._last = -1

    @property
    def lost(self) -> int:
        return self._sent + self._damaged_since - self.good

    def error_rate(self, at_least: int = 0) -> float:
        """``at_least`` that many packets are known to have been sent."""
        return 1 - self.good / max(self._sent + self._damaged_since, at_least, 1)
