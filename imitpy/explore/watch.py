"""Holds a search to its limits, and reports its progress."""

from __future__ import annotations

import contextlib
import resource
import sys
import time
from collections.abc import Callable

from imitpy.counters import Statistics
from imitpy.stopping import Stop

_REPORT_INTERVAL = 0.1  # seconds


def peak_bytes() -> int:
    """The most memory that this process has held."""
    # On Linux, getrusage also counts what the parent held when it started this program.
    with contextlib.suppress(OSError), open("/proc/self/status", "rb") as status:
        for line in status:
            if line.startswith(b"VmHWM:"):
                return int(line.split()[1]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


class Watch:
    """The clock of one analysis. Every long loop calls `check`."""

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        progress: Callable[[Statistics], None] | None = None,
    ) -> None:
        """The limits are in seconds and bytes. `progress` is called about ten times a second."""
        self.statistics = Statistics()
        self._time_limit, self._memory_limit, self._progress = time_limit, memory_limit, progress
        self._start = self._next_look = time.monotonic()
        self.notes: list[str] = []
        self.on_note: Callable[[str], None] | None = None

    def note(self, text: str) -> None:
        """Tell the user something now, and not with the result. A text that was said before is dropped."""
        if text not in self.notes:
            self.notes.append(text)
            if self.on_note:
                self.on_note(text)

    def measure(self) -> Statistics:
        """The statistics, with time and memory up to date."""
        self.statistics.seconds = time.monotonic() - self._start
        self.statistics.peak_bytes = peak_bytes()
        return self.statistics

    def check(self) -> None:
        """Raise `Stop` if a limit is passed."""
        if time.monotonic() < self._next_look:
            return
        statistics = self.measure()
        if self._time_limit is not None and statistics.seconds >= self._time_limit:
            raise Stop("time limit")
        if self._memory_limit is not None and statistics.peak_bytes > self._memory_limit:
            raise Stop("memory limit")
        if self._progress:
            self._progress(statistics)
        self._next_look = time.monotonic() + _REPORT_INTERVAL
