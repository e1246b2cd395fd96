# SPDX-License-Identifier: GPL-3.0-or-later
"""A device's driver as a block in a flowgraph."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

from .config import RadioError
from .frontend import Frontend


class Port(Frontend):
    """A frontend with the GNU Radio block that streams its samples."""

    block: Any
    #: The samples that the block takes at once.
    buffer = 1
    #: Reads the device's time, if it takes timed bursts.
    clock: Callable[[], float] | None = None
    #: The block's message port for events, which go to `note`.
    events: str | None = None
    #: Whether the block tags the stream anew after an overflow.
    tags_overflows = True

    @property
    def error(self) -> RadioError | None:
        """Why the block has ended its stream, if it has told."""
        return None

    @abstractmethod
    def counts(self) -> dict[str, int]:
        """The faults that the driver itself tells of, by their names in `Status`."""

    def streams(self, parent: Any) -> list[Any]:
        """Wires what the block needs into ``parent``, and gives each channel's complex port."""
        return [(self.block, index) for index in range(len(self.config.channels))]

    def begin(self) -> None:
        """Called once every block has started."""

    def poll(self) -> None:
        """Called several times a second while the stream runs."""

    def note(self, event: Any) -> bool:
        """Returns whether the event shows that the transmitter has fallen behind."""
        return False
