"""`imitpy report`: tables and plots from the records of batches."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from imitpy.batch import agreement, markup, plots, report_text
from imitpy.batch.records import Record, read_records
from imitpy.batch.store import RECORDS
from imitpy.batch.summary import Study
from imitpy.cli.console import Console
from imitpy.draw.canvas import picture
from imitpy.errors import Diagnostic, ImitpyError, UsageError
from imitpy.files import write_atomically

_PICTURES = (".png", ".svg", ".pdf")


def main(argv: list[str]) -> int:
    """0, or 1 when answers differ, or 2 for trouble."""
    arguments, console = _parser().parse_args(argv), Console(0)
    try:
        return _report(arguments, console)
    except ImitpyError as error:
        console.fail(error)
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="imitpy report",
        description="Compare the heuristics in the records of `imitpy batch`, and check their answers.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("records", nargs="+", type=Path, metavar="RECORDS", help=f"a batch's folder, or its {RECORDS}")
    add("--format", choices=tuple(markup.FORMATS), default="text", help="default: text")
    add("--heuristics", type=_names, default=(), metavar="LIST", help="only these; the first is the baseline")
    add(
        "--time",
        choices=("analysis", "process"),
        default="analysis",
        help="what is timed (default: analysis)",
    )
    add("--cactus", type=_picture, metavar="FILE", help="draw each heuristic's times (.png, .svg or .pdf)")
    add("--scatter", type=_picture, metavar="FILE", help="draw one heuristic's times against another's")
    add("--axes", type=_names, metavar="X,Y", help="the scatter plot's two (default: the baseline and OQM)")
    return parser


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _picture(text: str) -> Path:
    if Path(text).suffix.lower() not in _PICTURES:
        raise argparse.ArgumentTypeError(f"`{text}` must end in {', '.join(_PICTURES)}")
    return Path(text)


def _report(arguments: argparse.Namespace, console: Console) -> int:
    folders = _read(arguments.records)
    study = Study.of(list(folders), arguments.heuristics, whole_process=arguments.time == "process")
    folders = {record: folder for record, folder in folders.items() if record.heuristic in study.heuristics}
    checked = agreement.check(folders)
    blocks = [
        *report_text.comparison(study),
        *report_text.answers(checked),
        *report_text.against_imitator(list(folders)),
    ]
    console.say(markup.render(blocks, arguments.format).rstrip())
    drawings = [(arguments.cactus, plots.cactus(study))] if arguments.cactus else []
    if arguments.scatter:
        drawings.append((arguments.scatter, plots.scatter(study, *_axes(study, arguments.axes))))
    for path, ax in drawings:
        write_atomically(path, picture(ax, path.suffix.lower()[1:]))
    return int(bool(checked.conflicts) or any(record.agreement == "different" for record in folders))


def _read(paths: Sequence[Path]) -> dict[Record, Path]:
    """Each record, with the folder that its result's name starts from."""
    folders: dict[Record, Path] = {}
    for path in paths:
        file = path / RECORDS if path.is_dir() else path
        if file.suffix.lower() == ".csv":
            raise UsageError(Diagnostic(f"a report reads {RECORDS}, and not the CSV beside it", str(file)))
        if not (records := read_records(file)):
            raise UsageError(Diagnostic("this file has no record", str(file)))
        folders |= dict.fromkeys(records, file.parent)
    return folders


def _axes(study: Study, chosen: Sequence[str] | None) -> tuple[str, str]:
    baseline, *others = study.heuristics
    names = chosen or [baseline, *(["OQM"] if "OQM" in others else others[:1])]
    if len(names) != 2 or not set(names) <= set(study.heuristics):
        raise UsageError(f"a scatter plot needs two heuristics, out of {', '.join(study.heuristics)}")
    return names[0], names[1]
