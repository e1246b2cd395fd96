# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls into drivers, which may be missing, may raise anything, and may never return."""

import importlib
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from .._doctor import DRIVER_PACKAGES
from .address import Address
from .config import RadioError

#: A stream that stands still for this long has lost its device, and so has a call to stop one.
STALL_S = 3.0


def driver(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except (ImportError, OSError, AttributeError) as error:
        raise RadioError(
            f"cannot import {module} ({error}). Run: {DRIVER_PACKAGES[module]}"
        ) from None


@contextmanager
def driver_errors(address: Address, failure: str) -> Iterator[None]:
    """The drivers raise all kinds of exception, with texts of many lines."""
    try:
        yield
    except RadioError:
        raise
    except Exception as error:
        raise RadioError(f"{address} {failure}: {' '.join(str(error).split())}") from None


def hang(address: Address) -> str:
    return f"the driver of {address} hangs as it stops. Unplug the device before it is used again"


def in_background(call: Callable[[], None]) -> Future[None]:
    """Unlike an executor's thread, this one does not keep the program from ending."""
    outcome: Future[None] = Future()

    def run() -> None:
        try:
            call()
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome
