"""`imitpy diff`: whether two results, or two folders of them, mean the same."""

from __future__ import annotations

import argparse
import time
from pathlib import Path

from imitpy.cli import values
from imitpy.cli.console import Console
from imitpy.comparison import diff_report
from imitpy.comparison.file_pairs import Pair, compare_files, compare_folders, exit_code
from imitpy.errors import ImitpyError, UsageError
from imitpy.files import write_atomically
from imitpy.results.result import Result

_PICTURES = (".png", ".svg", ".pdf")


def main(argv: list[str]) -> int:
    """As diff(1): 0 for equal or consistent, 1 for different, 2 for trouble."""
    arguments, console = _parser().parse_args(argv), Console(time.monotonic())
    a, b = arguments.a, arguments.b
    folders = a.is_dir() and b.is_dir()
    try:
        _check(arguments, folders)
        pairs = compare_folders(a, b) if folders else [compare_files(_within(a, b), _within(b, a))]
    except ImitpyError as error:
        pairs, folders = [Pair("", (a, b), (None, None), None, error.diagnostics)], False
    if arguments.json:
        console.say(diff_report.json_report(pairs))
    elif folders:
        console.say(diff_report.folder_report(pairs))
    elif pairs[0].comparison:
        console.say(diff_report.pair_report(pairs[0], pairs[0].comparison))
    for pair in pairs:
        for problem in pair.problems:
            console.error(problem)
    if arguments.plot and pairs[0].comparison:
        try:
            _plot(pairs[0], arguments)
        except ImitpyError as error:
            console.fail(error)
            return 2
    return exit_code(pairs)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="imitpy diff",
        description="Compare by meaning two results of imitpy or IMITATOR, or two folders of them.",
        epilog="The exit code is 0 for equal or consistent, 1 for different and 2 for trouble.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("a", type=Path, metavar="A", help="a .res file, a file from -output-json, or a folder")
    add("b", type=Path, metavar="B", help="the same")
    add("--json", action="store_true", help="print the comparison as JSON")
    add("--plot", type=Path, metavar="FILE", help="draw where two results part (.png, .svg or .pdf)")
    add("--axes", metavar="X,Y", help="the parameters of that picture")
    add("--at", metavar="P=3,Q=1/2", help="slice it at these values, where it would project")
    return parser


def _check(arguments: argparse.Namespace, folders: bool) -> None:
    if arguments.plot is None:
        if arguments.axes or arguments.at:
            raise UsageError("`--axes` and `--at` shape a picture, so they need `--plot FILE`")
        return
    from imitpy.draw.canvas import require_matplotlib

    if folders:
        raise UsageError("`--plot` draws two results, and these are folders")
    if arguments.plot.suffix.lower() not in _PICTURES:
        raise UsageError(f"the file of `--plot` must end in {', '.join(_PICTURES)}")
    require_matplotlib()


def _within(path: Path, other: Path) -> Path:
    """Against a file, a folder stands for its file of the same name."""
    return path / other.name if path.is_dir() and other.is_file() else path


def _plot(pair: Pair, arguments: argparse.Namespace) -> None:
    from imitpy.draw.canvas import picture
    from imitpy.draw.regions import plot_difference
    from imitpy.draw.view import View

    a, b = (stored.outcome if stored else None for stored in pair.contents)
    if not (isinstance(a, Result) and isinstance(b, Result) and pair.comparison and pair.comparison.findings):
        raise UsageError("`--plot` needs a constraint on each side")
    x, y, *others = [name.strip() or None for name in f"{arguments.axes or ''},".split(",")]
    if any(others):
        raise UsageError("`--axes` takes two parameters at most")
    try:
        fixed = values.valuation(arguments.at) if arguments.at else {}
    except ValueError as error:
        raise UsageError(f"`--at` takes {error}") from None
    ax = plot_difference(a, b, pair.comparison, View(x, y, fixed))
    write_atomically(arguments.plot, picture(ax, arguments.plot.suffix.lower()[1:]))
