"""Writes docs/flags.md from the table of flags. Run it from anywhere, with no arguments."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from imitpy.cli.flags import REFUSED, RETIRED, SECTIONS, STRATEGY, Flag
from imitpy.cli.help import description, synopsis
from imitpy.files import write_atomically

PAGE = Path(__file__).resolve().parents[1] / "docs" / "flags.md"

_OPENING = """\
# Flags

<!-- scripts/export_flags.py writes this page from imitpy/cli/flags.py. -->

Look here for what becomes of a flag that you use with IMITATOR 3.4, as in
`imitpy model.imi safe.imiprop -merge none -time-limit 60`. Each one works, is accepted with a note, or is
refused by name. Those marked *new* are imitpy's own.

A flag that does not apply to your run, such as `-cycle-algo` with an `EF` property, gets a note and has no
effect. `PREFIX` is the model's name, or what `-output-prefix` gives.
[The command line](command-line.md) has the rules for writing them."""

_PREFACES = {
    STRATEGY: "In IMITATOR these pick a strategy, which cannot change a complete answer. "
    "imitpy prints a note and follows its own.",
    REFUSED: "Each of these ends the run with an error.",
}


def page() -> str:
    return "\n".join([_OPENING, *_sections(), *_retired(), ""])


def _sections() -> Iterator[str]:
    for title, flags in SECTIONS.items():
        yield f"\n## {title}\n"
        if preface := _PREFACES.get(flags[0].status):
            yield f"{preface}\n"
        scoped = len({flag.scope for flag in flags}) > 1
        yield from ("| flag | meaning |" + " applies to |" * scoped, "|---|---|" + "---|" * scoped)
        yield from (_row(flag) + f" {flag.scope.text} |" * scoped for flag in flags)


def _row(flag: Flag) -> str:
    usage = synopsis(flag).replace("|", "\\|")
    return f"| `{usage}`{' *new*' * flag.new} | {description(flag)} |"


def _retired() -> Iterator[str]:
    yield "\n## From earlier versions\n"
    yield "IMITATOR 3.4 refuses these too. imitpy's error says what to write.\n"
    yield from ("| flag | now |", "|---|---|")
    yield from (f"| `{name}` | {advice} |" for name, advice in RETIRED.items())


if __name__ == "__main__":
    write_atomically(PAGE, page())
