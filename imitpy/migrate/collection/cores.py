"""Spreads calls over the processor's cores."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Generator, Sequence
from typing import TypeVar

from imitpy.errors import ImitpyError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def as_done(
    work: Callable[[_Item], _Result], items: Sequence[_Item], cores: int
) -> Generator[tuple[int, _Result]]:
    """Each item's index and result, as soon as it is there. No process outlives the iteration."""
    if min(cores, len(items)) < 2:
        yield from enumerate(map(work, items))
        return
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

    earlier = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(min(cores, len(items)), initializer=_follow_parent)
    try:
        indices = {pool.submit(work, item): index for index, item in enumerate(items)}
        for future in as_completed(indices):
            yield indices.pop(future), future.result()
    except BrokenExecutor:
        raise ImitpyError("a process was killed, perhaps for want of memory: try `--jobs 1`") from None
    except BaseException:
        for process in set(multiprocessing.active_children()) - earlier:
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends if that is killed."""
    import multiprocessing
    import threading

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=wait, daemon=True).start()
