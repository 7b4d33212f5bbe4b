"""Runs work in a child process, so that it can be stopped wherever it is.

To stop the worker, the supervisor first signals it, which raises `Stop` between two bytecodes. A worker
that does not then finish in time, say inside one long polyhedra call, is killed, and what remains of it
is the last snapshot that it sent.
"""

from __future__ import annotations

import contextlib
import fcntl
import marshal
import os
import select
import signal
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from imitpy.stopping import Stop

GRACE = 0.6  # seconds from the signal to the kill

TIME_LIMIT, MEMORY_LIMIT = "time limit", "memory limit"
_EXTERNAL = {signal.SIGINT: "interrupted", signal.SIGTERM: "terminated", signal.SIGHUP: "terminated"}
_REASONS = {**_EXTERNAL, signal.SIGALRM: TIME_LIMIT, signal.SIGUSR1: MEMORY_LIMIT}
_FAULTS = (signal.SIGABRT, signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE, signal.SIGILL)
_ABANDONED, _OUT_OF_MEMORY = 98, 99  # exit codes of a worker that leaves the result to its supervisor
_PATIENCE = 3.0  # the grace after Ctrl-C, which a second one cuts short
_MEMORY_SLACK = 1.25  # a worker that grows to this many times its limit is killed
_TICK = 0.02  # seconds
_HEADER = 8  # bytes that give the length of a message


class Outcome(NamedTuple):
    """`code` is None unless the worker finished by itself. `signal` is the one that the user sent, or 0."""

    code: int | None
    reason: str
    signal: int
    snapshot: Any

    @property
    def crashed(self) -> bool:
        return self.reason not in _REASONS.values()


class Link:
    """The worker's side."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._reason = ""
        self._armed = False
        for number in _heeded(_REASONS):
            signal.signal(number, self._stop)
        for number in _FAULTS:  # cysignals would turn these into tracebacks and crash logs
            signal.signal(number, signal.SIG_DFL)

    def run(self, work: Callable[[Link], int]) -> int:
        """The exit code. `Stop` may strike where Python wraps it or cannot pass it on: that is no fault."""
        report = sys.unraisablehook
        sys.unraisablehook = lambda event: None if event.exc_type is Stop else report(event)
        try:
            return work(self)
        except MemoryError:
            return _OUT_OF_MEMORY
        except (Stop, Exception):
            if not self._reason:
                raise
            return _ABANDONED

    def arm(self) -> None:
        """From now on, a request to stop raises `Stop` wherever the worker is, once."""
        self._armed = True
        self.check()

    def disarm(self) -> None:
        self._armed = False

    def check(self) -> None:
        """Raise `Stop` if there was a request to stop, even if an inner search has caught it before."""
        if self._reason:
            self._armed = False
            raise Stop(self._reason)

    def send(self, snapshot: object, deadline: float | None) -> None:
        """Replace the supervisor's snapshot, which is plain data, and its deadline."""
        data = marshal.dumps((snapshot, deadline))  # type: ignore[arg-type]
        armed, self._armed = self._armed, False  # half a message would garble all later ones
        with open(self._descriptor, "wb", closefd=False) as stream:
            stream.write(len(data).to_bytes(_HEADER) + data)
        if armed:
            self.arm()

    def _stop(self, number: int, _: object) -> None:
        self._reason = self._reason or _REASONS[signal.Signals(number)]
        if self._armed:
            self.check()


def supervise(work: Callable[[Link], int], deadline: float | None, memory_limit: int | None) -> Outcome:
    """Run `work`, which returns an exit code. `deadline` is on the monotonic clock, the limit in bytes."""
    incoming, outgoing = os.pipe()
    lifeline, hold = os.pipe()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _REASONS)  # until each side has its handlers
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    process = os.fork()
    if process == 0:
        code = _ABANDONED
        try:
            os.close(incoming)
            os.close(hold)
            _die_with(lifeline)
            link = Link(outgoing)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask - set(_REASONS))
            code = link.run(work)
        except Exception:
            sys.excepthook(*sys.exc_info())
        finally:
            os._exit(code)
    os.close(outgoing)
    os.close(lifeline)
    supervisor = _Supervisor(process, incoming, deadline, memory_limit)
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return supervisor.watch()


def _heeded(numbers: dict[signal.Signals, str]) -> list[signal.Signals]:
    """All but those that the caller chose to ignore, as `nohup` does."""
    return [n for n in numbers if n not in _EXTERNAL or signal.getsignal(n) != signal.SIG_IGN]


def _die_with(lifeline: int) -> None:
    """End this process when the other end of the pipe closes, as it does if the supervisor is killed."""
    # On Linux the signal's default action is to terminate, even in the middle of a C call.
    signal.signal(
        signal.SIGIO, signal.SIG_DFL if sys.platform == "linux" else lambda *_: os._exit(_ABANDONED)
    )
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    if select.select([lifeline], [], [], 0)[0]:
        os._exit(_ABANDONED)


class _Supervisor:
    def __init__(self, process: int, incoming: int, deadline: float | None, memory_limit: int | None) -> None:
        self._process, self._incoming = process, incoming
        self._deadline, self._memory_limit = deadline, memory_limit
        self._kill_at = float("inf")
        self._reason, self._signal = "", 0
        self._received = bytearray()
        self._snapshot: Any = None
        for number in _heeded(_EXTERNAL):
            signal.signal(number, self._relay)

    def watch(self) -> Outcome:
        while True:
            ended, status = os.waitpid(self._process, os.WNOHANG if self._receive(_TICK) else 0)
            if ended:
                break
            self._enforce()
        self._process = 0
        while select.select([self._incoming], [], [], 0)[0] and self._receive(0):
            pass
        code = os.waitstatus_to_exitcode(status)
        failure = MEMORY_LIMIT if code == _OUT_OF_MEMORY else "aborted" + f" by signal {-code}" * (code < 0)
        finished = 0 <= code < _ABANDONED
        return Outcome(code if finished else None, self._reason or failure, self._signal, self._snapshot)

    def _receive(self, timeout: float) -> bool:
        """Take what the worker has sent. False means that it has ended."""
        if not select.select([self._incoming], [], [], timeout)[0]:
            return True
        chunk = os.read(self._incoming, 1 << 16)
        data = self._received
        data += chunk
        while len(data) >= (end := _HEADER + int.from_bytes(data[:_HEADER])):
            self._snapshot, self._deadline = marshal.loads(data[_HEADER:end])
            del data[:end]
        return bool(chunk)

    def _enforce(self) -> None:
        now = time.monotonic()
        if self._deadline is not None and now >= self._deadline:
            self._ask(signal.SIGALRM)
        if self._memory_limit is not None and (used := _resident_bytes(self._process)) > self._memory_limit:
            self._ask(signal.SIGUSR1)
            if used > self._memory_limit * _MEMORY_SLACK:
                self._kill_at = now
        if now >= self._kill_at or (self._deadline is not None and now >= self._deadline + GRACE):
            os.kill(self._process, signal.SIGKILL)

    def _relay(self, number: int, _: object) -> None:
        grace = GRACE if number != signal.SIGINT else 0 if self._signal else _PATIENCE
        self._kill_at = min(self._kill_at, time.monotonic() + grace)
        self._signal = self._signal or number
        if self._process:
            with contextlib.suppress(ProcessLookupError):
                self._ask(signal.Signals(number))

    def _ask(self, number: signal.Signals) -> None:
        """Have the worker stop, unless it was asked before."""
        if not self._reason:
            self._reason = _REASONS[number]
            os.kill(self._process, number)


def _resident_bytes(process: int) -> int:
    """0 where there is no /proc: the worker's own checks then hold the limit."""
    try:
        with open(f"/proc/{process}/statm", "rb") as stream:
            return int(stream.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0
