"""The progress of a command that works through many items."""

from __future__ import annotations

import contextlib
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any, Self

_LOG_INTERVAL = 10.0  # seconds


class ProgressBar:
    """A bar on standard error for the time of a `with` block.

    Where that is no terminal there is no bar, but a plain line such as `12/299 models` every ten seconds.
    """

    def __init__(self, total: int, unit: str, done: int = 0) -> None:
        """`unit` is a singular noun. `done` counts the items that an earlier command finished."""
        self._total, self._unit, self._done = total, unit, done
        self._logged = time.monotonic()
        self._bar: Any = None
        if sys.stderr.isatty():
            from tqdm import tqdm

            tqdm.monitor_interval = 0  # its thread, and its lock between processes, would upset a fork
            tqdm.set_lock(threading.RLock())
            self._bar = tqdm(
                total=total, initial=done, unit=unit, leave=False, dynamic_ncols=True, miniters=1
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, count: int = 1) -> None:
        self._done += count
        if self._bar is not None:
            self._bar.update(count)
        elif time.monotonic() >= self._logged + _LOG_INTERVAL:
            self._logged = time.monotonic()
            with contextlib.suppress(OSError):
                print(f"{self._done}/{self._total} {self._unit}s", file=sys.stderr, flush=True)

    @contextlib.contextmanager
    def aside(self) -> Iterator[None]:
        """Takes the bar off the screen while the block prints."""
        if self._bar is not None:
            self._bar.clear()
        yield
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        if self._bar is not None:
            self._bar.refresh()
