"""The `imitpy` command."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from imitpy.cli import arguments
from imitpy.cli.arguments import Request
from imitpy.cli.console import Console, prepare_streams, process_start
from imitpy.cli.flags import COMMANDS
from imitpy.errors import ImitpyError
from imitpy.jobs import outputs
from imitpy.jobs.supervisor import Link, Outcome, supervise

_INFORMATION = ("-help", "-version", "-contributors")


def run() -> NoReturn:
    """Run the process's command line and exit."""
    words = sys.argv[1:]
    prepare_streams()
    if words and words[0] in COMMANDS:
        sys.exit(_command(words[0], words[1:]))
    gc.disable()  # until the model is loaded
    try:
        code = _model_run(words)
    except ImitpyError as error:
        Console(0).fail(error)
        code = 1
    except KeyboardInterrupt:
        code = 128 + signal.SIGINT
    os._exit(code)  # everything is flushed, and tearing the interpreter down takes time


def _command(name: str, words: Sequence[str]) -> int:
    try:
        code: int = import_module(f"imitpy.cli.{name}").main(list(words))
        sys.stdout.flush()
    except ImitpyError as error:
        Console(0).fail(error)
        return 2 if name == "diff" else 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # so that the last flush is quiet
        return 128 + signal.SIGPIPE
    return code


def _model_run(words: Sequence[str]) -> int:
    request = arguments.parse(words)
    flags = request.flags
    if topics := [name for name in _INFORMATION if name in flags]:
        from imitpy.cli.help import information

        Console(0).say(information(topics[0]))
        return 0
    arguments.check(request)
    console = Console(process_start(), flags.get("-verbose", "standard"), timed="-timed" in flags)
    deadline = console.started + flags["-time-limit"] if "-time-limit" in flags else None
    outcome = supervise(lambda link: _work(request, console, link), deadline, flags.get("-memory-limit"))
    code = _salvage(request, console, outcome) if outcome.code is None else outcome.code
    if outcome.signal:
        return 128 + outcome.signal
    if code == 0:
        console.say(f"imitpy successfully terminated (after {console.seconds:.3f} seconds)")
    return code


def _work(request: Request, console: Console, link: Link) -> int:
    from imitpy.jobs.worker import Job

    return Job(request, console, link).run()


def _salvage(request: Request, console: Console, outcome: Outcome) -> int:
    """Write what is left of a worker that did not finish, and give the exit code."""
    from imitpy.jobs.extras import SUFFIXES
    from imitpy.jobs.snapshots import with_reason

    console.erase_progress()
    report, reason = outcome.snapshot, outcome.reason
    if report == outputs.PUBLISHED:
        console.error(f"the result is written, but not all the other files: {reason}")
        return 1
    failed = outcome.crashed or (report is None and request.mode in ("checksyntax", "translation"))
    if failed:
        console.error(f"the run ended before its work was done: {reason}")
    if report is None:
        from imitpy.jobs.worker import nothing_found

        outputs.require_writable(outputs.result_paths(request), request.files)
        ending = ImitpyError(category=reason) if failed else nothing_found(request.mode, termination=reason)
        report = outputs.report(request, ending, outputs.origin_of(request), console)
    for name in filter(request.flags.__contains__, SUFFIXES):
        console.warn(f"`{name}` writes nothing, since the analysis could not end in good order")
    outputs.publish(with_reason(report, reason), console)
    return int(failed)
