"""Keeps the polyhedra library from taking over the process's signals."""

from __future__ import annotations

import signal
import sys
from importlib import import_module

_SEIZED = (signal.SIGINT, signal.SIGHUP, signal.SIGALRM, signal.SIGQUIT)


def protect_handlers() -> None:
    """Load `cysignals` now, and put back the handlers that it replaces.

    `ppl` would load it later. Its handlers jump out of a running PPL call, which leaves polyhedra in
    an unsafe state, and it can be loaded in the main thread only. Another thread, or a host that
    already uses it, is left as it is.
    """
    if "cysignals" in sys.modules:
        return
    handlers = [(number, signal.getsignal(number)) for number in _SEIZED]
    try:
        import_module("cysignals")
    except ValueError:  # not the main thread
        return
    for number, handler in handlers:
        if handler is not None:
            signal.signal(number, handler)
