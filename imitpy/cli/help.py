"""What `-help`, `-version` and `-contributors` print."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from imitpy.cli.flags import COMMANDS, SECTIONS, Flag
from imitpy.geometry.backend import DESCRIPTION
from imitpy.version import VERSION

_WIDTH, _INDENT = 100, 30
_USAGE = """\
usage: imitpy MODEL.imi [PROPERTY.imiprop] [flags]
       imitpy COMMAND ...

Synthesises the parameter valuations for which a model has a property, and writes them to MODEL.res.
A model alone is only checked. A value may follow its flag after a space or after `=`.
"""
_CREDITS = """\
imitpy is an independent implementation of IMITATOR's language and algorithms.
IMITATOR is by Étienne André and its contributors: https://www.imitator.fr
Polyhedra beyond the reach of its kernel come from the Parma Polyhedra Library, through pplpy."""


def information(name: str) -> str:
    if name == "-help":
        return "\n".join(_help())
    return f"imitpy {VERSION}\nPolyhedra are computed by {DESCRIPTION}." if name == "-version" else _CREDITS


def synopsis(flag: Flag) -> str:
    """The flag with what it takes."""
    return f"{flag.name} {flag.placeholder or '|'.join(flag.choices)}".rstrip()


def description(flag: Flag) -> str:
    hidden = flag.choices if flag.placeholder else ()
    return f"{flag.help} One of {', '.join(hidden)}." if hidden else flag.help


def _help() -> Iterator[str]:
    yield from (_USAGE, "Commands (each has --help):")
    yield from (_entry(name, text) for name, text in COMMANDS.items())
    for title, flags in SECTIONS.items():
        yield f"\n{title}:"
        yield from (_entry(synopsis(flag), description(flag)) for flag in flags)


def _entry(term: str, text: str) -> str:
    margin = " " * _INDENT
    body = textwrap.fill(
        text, _WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )
    return f"  {term}{body[len(term) + 2 :]}" if len(term) + 4 <= _INDENT else f"  {term}\n{body}"
