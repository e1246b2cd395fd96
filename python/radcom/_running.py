# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph under the eye of the program that made it."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from gnuradio import gr


def run(flowgraph: Any, fallible: Sequence[Any], watch: Callable[[], bool | None]) -> None:
    """Runs until the flowgraph ends, or ``watch`` returns True. It is called 50 times a second.

    The first ``error`` of a block in ``fallible`` ends the run too, and is raised. However the run
    ends, Ctrl-C included, every block has stopped before this returns.
    """
    ended = threading.Event()

    def wait() -> None:
        gr.top_block_wait_unlocked(flowgraph._impl)
        ended.set()

    waiter = threading.Thread(target=wait, daemon=True)
    try:
        flowgraph.start()
        waiter.start()
        while not (ended.wait(0.02) or any(block.error for block in fallible) or watch()):
            pass
    finally:
        flowgraph.stop()
        if waiter.ident is None:
            wait()
        ended.wait()
    for block in fallible:
        if block.error:
            raise block.error
