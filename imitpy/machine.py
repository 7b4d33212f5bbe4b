"""What processes have of this machine: its cores, and memory."""

from __future__ import annotations

import os


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def resident_bytes(process: int) -> int:
    """0 for a process that has ended."""
    try:  # every run asks, and importing psutil would slow a small one
        with open(f"/proc/{process}/statm", "rb") as sizes:
            return int(sizes.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        import psutil

    try:
        return psutil.Process(process).memory_info().rss
    except psutil.Error:
        return 0


def descendants(process: int) -> list[int]:
    """This looks at every process of the machine, so ask seldom."""
    import psutil

    try:
        return [child.pid for child in psutil.Process(process).children(recursive=True)]
    except psutil.Error:
        return []
