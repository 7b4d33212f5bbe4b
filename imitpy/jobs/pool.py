"""Spreads calls of a function over local processes or a Dask cluster."""

from __future__ import annotations

import concurrent.futures as futures
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module
from itertools import islice
from multiprocessing.connection import Connection
from typing import TypeVar

from imitpy.errors import ImitpyError, UsageError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 120


class ExecutorError(ImitpyError):
    """The processes or the cluster failed, and not the function that they ran."""

    category = "distribution error"


class Executor:
    """Runs `slots` calls at a time. Functions, items and results must pickle."""

    def __init__(self, pool: futures.Executor, slots: int) -> None:
        self._pool = pool
        self.slots = slots
        self._ahead = 4 * slots + 16  # calls sent at once: enough for workers that join later

    def map(self, function: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
        """Like the built-in `map`: results come in order, and an exception is raised again here."""
        sent = (self._pool.submit(function, item) for item in items)
        pending = deque(islice(sent, self._ahead))
        while pending:
            yield pending.popleft().result()
            pending.extend(islice(sent, 1))

    def completed(
        self, function: Callable[[Item], Outcome], items: Iterable[Item]
    ) -> Iterator[tuple[Item, Outcome]]:
        """Each item with its result, as soon as that is known."""
        sent = ((self._pool.submit(function, item), item) for item in items)
        pending = dict(islice(sent, self._ahead))
        while pending:
            done, _ = futures.wait(pending, return_when=futures.FIRST_COMPLETED)
            for future in done:
                yield pending.pop(future), future.result()
            pending.update(islice(sent, len(done)))


def open_executor(jobs: int | None = None, scheduler: str | None = None) -> AbstractContextManager[Executor]:
    """`jobs` local processes (one for each core by default), or the Dask cluster at `scheduler`.

    Leaving the `with` block abandons the calls that have not ended.
    """
    return _cluster(scheduler) if scheduler else _processes(jobs or _cores())


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    context = multiprocessing.get_context("spawn")
    lifeline, our_end = context.Pipe(duplex=False)
    pool = futures.ProcessPoolExecutor(jobs, context, _follow, (lifeline,))
    try:
        yield Executor(pool, jobs)
    except futures.BrokenExecutor:
        raise ExecutorError("a worker process died, perhaps for lack of memory") from None
    finally:
        our_end.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


def _follow(lifeline: Connection) -> None:
    """Make this worker end when its parent closes the lifeline, as even a killed parent does."""

    def leave() -> None:
        lifeline.poll(None)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise UsageError("a Dask cluster needs the `dask` extra: pip install 'imitpy[dask]'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach a Dask scheduler at `{address}`: {error}") from None
    with _quiet("distributed.client"), client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise ExecutorError(f"the Dask cluster at `{address}` has no worker") from None
        try:
            yield Executor(client.get_executor(pure=False), sum(client.nthreads().values()) or 1)
        except Exception as error:
            if client.status != "running":
                raise ExecutorError(f"lost the connection to the Dask scheduler at `{address}`") from None
            if isinstance(error, distributed.KilledWorker | futures.CancelledError):
                raise ExecutorError(f"the Dask cluster gave up a task. {error}".strip()) from None
            raise


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Dask logs a traceback for what is raised here in one line."""
    logger = logging.getLogger(name)
    before, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = before


def leave_if_unwanted() -> None:
    """In a Dask task that has been cancelled, raise. Dask cannot stop a task, so a long one must ask."""
    if distributed := sys.modules.get("distributed"):
        try:
            worker = distributed.get_worker()
        except ValueError:
            return
        task = worker.state.tasks.get(worker.get_current_task())
        if task is not None and task.state == "cancelled":
            raise distributed.Reschedule  # which is harmless if the task is wanted again by now
