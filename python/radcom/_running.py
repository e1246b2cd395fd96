# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph under the eye of the program that made it."""

import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from gnuradio import gr

#: For the other blocks to finish their files, once a driver is known to hang.
_GRACE_S = 1.0


def run(flowgraph: Any, fallible: Sequence[Any], watch: Callable[[], bool | None]) -> None:
    """Runs until the flowgraph ends, or ``watch`` returns True. It is called 50 times a second.

    The first ``error`` of a block in ``fallible`` ends the run too, and is raised. However the run
    ends, Ctrl-C included, every block has stopped before this returns. The exception is a radio
    whose driver hangs as it stops, which is left behind with a warning.
    """
    ended = threading.Event()

    def wait() -> None:
        gr.top_block_wait_unlocked(flowgraph._impl)
        ended.set()

    def hang() -> str | None:
        return next(filter(None, (getattr(block, "_hang", None) for block in fallible)), None)

    waiter = threading.Thread(target=wait, daemon=True)
    try:
        flowgraph.start()
        waiter.start()
        while not (ended.wait(0.02) or any(block.error for block in fallible) or hang() or watch()):
            pass
    finally:
        flowgraph.stop()
        if waiter.ident is None:
            waiter.start()
        while not (ended.wait(0.02) or hang()):
            pass
        ended.wait(_GRACE_S)
    for block in fallible:
        if block.error:
            raise block.error
    if not ended.is_set():
        warnings.warn(hang() or "the flowgraph does not end", RuntimeWarning, stacklevel=1)
