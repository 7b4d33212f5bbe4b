"""Runs one command under limits, as `python supervisor.py SECONDS BYTES SCRATCH COMMAND...`.

A limit of 0 is none. It prints the exit code, the seconds, the peak bytes and the limit that was hit.
The command's standard error goes to the file `stderr` in the folder SCRATCH.

This is a small process of its own, with the standard library alone, for two reasons. A child's peak
memory starts from that of its parent, which may be a large Dask worker. And it outlives a parent that is
killed: when standard input closes, it kills the command and removes SCRATCH.
"""

import contextlib
import os
import select
import signal
import sys
import time

GRACE_SECONDS = 3.0  # between SIGTERM, at which imitpy writes its result so far, and SIGKILL
_POLL_SECONDS = 0.05


def _resident_bytes(pid: int) -> int:
    """The memory of the largest process in a tree, or 0 where /proc does not tell."""
    most = 0
    with contextlib.suppress(OSError):
        with open(f"/proc/{pid}/statm") as sizes:
            most = int(sizes.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        with open(f"/proc/{pid}/task/{pid}/children") as children:
            most = max([most, *(_resident_bytes(int(child)) for child in children.read().split())])
    return most


def _signal_group(pid: int, number: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(pid, number)


def _start(command: list[str], log: str) -> int:
    files = [
        (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0),
        (os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0),
        (os.POSIX_SPAWN_OPEN, 2, log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600),
    ]
    ignored = (signal.SIGINT, signal.SIGTERM, signal.SIGPIPE)
    return os.posix_spawnp(
        command[0], command, os.environ, file_actions=files, setpgroup=0, setsigdef=ignored
    )


def _wake_on_exit() -> int:
    """A descriptor that turns readable when a child ends, so that times owe nothing to polling."""
    readable, writable = os.pipe()
    os.set_blocking(writable, False)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.set_wakeup_fd(writable)
    return readable


def supervise(
    seconds: float, memory: int, log: str, command: list[str]
) -> tuple[int, float, int, str] | None:
    """None if the parent went away."""
    woken = _wake_on_exit()
    start = time.monotonic()
    pid = _start(command, log)
    hit, hit_at, seen = "", 0.0, 0
    try:
        while True:
            ready = select.select([sys.stdin, woken], [], [], _POLL_SECONDS)[0]
            if sys.stdin in ready:
                return None
            if ready:
                os.read(woken, 64)
            ended, status, usage = os.wait4(pid, os.WNOHANG)
            elapsed = time.monotonic() - start
            if ended:
                break
            resident = _resident_bytes(pid)
            seen = max(seen, resident)
            if not hit and (0 < seconds <= elapsed or 0 < memory < resident):
                hit, hit_at = "memory" if 0 < memory < resident else "timeout", elapsed
                _signal_group(pid, signal.SIGTERM)
            elif hit and (elapsed > hit_at + GRACE_SECONDS or 0 < 1.25 * memory < resident):
                _signal_group(pid, signal.SIGKILL)
    finally:
        _signal_group(pid, signal.SIGKILL)
    peak = max(seen, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    return os.waitstatus_to_exitcode(status), elapsed, peak, hit or "memory" * (0 < memory < peak)


def main(seconds: str, memory: str, scratch: str, *command: str) -> None:
    try:
        report = supervise(float(seconds), int(memory), os.path.join(scratch, "stderr"), list(command))
    except OSError as error:
        sys.exit(f"cannot run {command[0]}: {error.strerror}")
    if report is None:
        import shutil

        shutil.rmtree(scratch, ignore_errors=True)
    else:
        print(*report)


if __name__ == "__main__":
    main(*sys.argv[1:])
