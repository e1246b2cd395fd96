# SPDX-License-Identifier: GPL-3.0-or-later
"""Where batches run: in this process, in a pool of processes, or on a Dask cluster."""

import asyncio
import ctypes
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

_CONNECT_TIMEOUT_S = 10


@dataclass(frozen=True)
class Workers:
    submit: Callable[..., Future[Any]]
    #: How many jobs to keep submitted, so that no worker waits.
    capacity: Callable[[], int]


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def on_one_core() -> Iterator[None]:
    """Threads that start in this block stay on the core that this one is on.

    A flowgraph has a thread for each block, and would otherwise take other workers' cores.
    """
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, allowed & {ctypes.CDLL(None).sched_getcpu()} or allowed)
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


@contextmanager
def in_process() -> Iterator[Workers]:
    def submit(job: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(job(*arguments))
        return future

    yield Workers(submit, lambda: 1)


@contextmanager
def pool(count: int) -> Iterator[Workers]:
    # GNU Radio's threads do not survive a fork.
    context = multiprocessing.get_context("spawn")
    their_end, our_end = context.Pipe(duplex=False)
    executor = ProcessPoolExecutor(count, context, _follow, (their_end,))
    # Each worker has one core, and so has no use for the threads of a linear algebra library.
    unset = {"OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"} - set(os.environ)
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        yield Workers(executor.submit, lambda: 2 * count)
    finally:
        for name in unset:
            del os.environ[name]
        our_end.close()
        executor.shutdown()
        their_end.close()


def _follow(lifeline: Connection) -> None:
    """Ends this worker when the sweep's process lets go of the pipe, or is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Dask itself runs a lost worker's jobs again elsewhere."""
    try:
        import cloudpickle
        import distributed
    except ImportError:
        raise ValueError("a scheduler needs Dask: pip install 'gr-radcom[cluster]'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {address!r}: {error}") from None
    with client:
        if not client.nthreads():
            logging.getLogger(__name__).warning("waiting for a worker to join %s", address)
        executor = client.get_executor(pure=False)

        def submit(*job: Any) -> Future[Any]:
            return executor.submit(_unpacker(), cloudpickle.dumps(job))

        try:
            yield Workers(submit, lambda: 3 * max(sum(client.nthreads().values()), 1))
        except distributed.KilledWorker as error:
            raise OSError(f"one batch ended several of the cluster's workers: {error}") from None
        except (Exception, asyncio.CancelledError) as error:
            # A scheduler that has come back has forgotten our jobs, and Dask cancels them.
            cut = CancelledError | asyncio.CancelledError | distributed.comm.CommClosedError
            if client.status == "running" and not isinstance(error, cut):
                raise
            # Closing the client would log its failed attempts to reconnect.
            logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
            raise OSError(f"lost the scheduler at {address}. Run again to resume") from None


def _unpacker() -> Callable[[bytes], Any]:
    """Runs a pickled job on a Dask worker.

    Dask itself hangs on a job that a worker cannot import, and needs its scheduler to import it
    too. A nested function travels as code, so neither needs gr-radcom to load this one.
    """

    def radcom_batch(pickled: bytes) -> Any:
        import pickle
        import platform
        import sys

        try:
            job, *arguments = pickle.loads(pickled)
            return job(*arguments)
        except ImportError as error:
            raise OSError(
                f"a Dask worker on {platform.node()} cannot import what the sweep needs ({error}). "
                f"Install it for {sys.executable}, or start the worker from a Python that has it"
            ) from None

    return radcom_batch
