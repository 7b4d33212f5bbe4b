#!/usr/bin/env python3
"""Compare all merge heuristics on a library's EF and AGnot pairs, and put the tables in docs/merging.md.

A first pass under Nomerge and OQM selects the pairs. Run it on an idle machine; it resumes like any batch.
"""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from measuring import DOCS, MACHINE, Section, run_cases

from imitpy.batch import agreement, markup, report_text
from imitpy.batch.cases import Case, read_manifest
from imitpy.batch.records import Record
from imitpy.batch.summary import Study, finished
from imitpy.errors import ImitpyError, UsageError
from imitpy.explore.heuristics import HEURISTICS
from imitpy.syntax.parser import parse_property_file

SCOUTS = ("Nomerge", "OQM")
SLOWDOWN = 1.5  # a guess at the mean heuristic's time over OQM's, used only to keep within --minutes

# Table 2 of André, Marinho, Petrucci and van de Pol, FORMATS 2022.
PAPER_COLUMNS = ("Nomerge", "M2.12", "RVMr", "OQM")
PAPER_ROWS = (
    ("mean time, s", "times", "mean", ("10.0", "5.47", "4.56", "3.77")),
    ("mean time where merges occur, s", "times", "mean_merge", ("18.8", "7.83", "5.57", "3.63")),
    ("the same, normalised", "times", "normalised_merge", ("1", "0.75", "0.74", "0.64")),
    ("mean states where merges occur", "states", "mean_merge", ("1512", "670", "592", "729")),
    ("the same, normalised", "states", "normalised_merge", ("1", "0.86", "0.84", "0.88")),
)


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("manifest", type=Path, help="the library's cases, as `imitpy batch` reads them")
    add("--out", type=Path, required=True, metavar="DIR", help="where results and records go")
    add("--select", type=float, default=2, metavar="SECONDS", help="the first pass's time limit")
    add("--limit", type=float, default=6, metavar="SECONDS", help="the comparison's time limit")
    add("--minutes", type=float, default=10, help="leave the slowest pairs out, to take about this long")
    add("--only", default="", metavar="REGEX", help="only the cases whose id has a match")
    add("--jobs", type=int, default=2, metavar="N", help="runs at once")
    add("--page", type=Path, default=DOCS / "merging.md", metavar="FILE", help="where the tables go")
    return parser.parse_args(argv)


def _candidates(manifest: Path, only: str) -> list[Case]:
    """One case for each EF or AGnot pair: the one with the fewest options."""
    pairs: dict[tuple[Path, ...], Case] = {}
    for case in sorted(read_manifest(manifest), key=lambda case: len(case.options)):
        if len(case.inputs) == 2 and re.search(only, case.id):
            query = parse_property_file(case.inputs[1]).query
            if query.kind in ("EF", "AGnot"):
                pairs.setdefault(case.inputs, case)
    return list(pairs.values())


def _select(first: Sequence[Record], arguments: argparse.Namespace) -> tuple[set[str], int]:
    """The ids of the pairs to compare, and the number that the first pass finished."""
    ended = {record.id for record in first if finished(record)}
    costs = {
        record.id: len(HEURISTICS) * (SLOWDOWN * record.seconds if finished(record) else arguments.limit)
        for record in first
        if record.heuristic == "OQM" and record.id in ended
    }
    budget = 60 * arguments.minutes * arguments.jobs - sum(record.seconds for record in first)
    chosen = set()
    for name in sorted(costs, key=costs.__getitem__):
        if (budget := budget - costs[name]) >= 0:
            chosen.add(name)
    if not chosen:
        raise UsageError("no pair is quick enough: raise --select or --minutes")
    return chosen, len(ended)


def _beside_the_paper(study: Study) -> markup.Table:
    figures = {"times": study.times(), "states": study.states()}
    rows = []
    for label, measure, field, theirs in PAPER_ROWS:
        show: Callable[[float | None], str] = (
            report_text.seconds_text if measure == "times" else report_text.count_text
        )
        show = report_text.ratio_text if field.startswith("normalised") else show
        rows.append(
            (label, *theirs, *(show(getattr(figures[measure][name], field)) for name in PAPER_COLUMNS))
        )
    head = ("", *(f"{source} {name}" for source in ("paper", "imitpy") for name in PAPER_COLUMNS))
    return markup.Table("Beside the paper's Table 2 (IMITATOR, 102 pairs, 42 with merges, 120 s)", head, rows)


def _method(arguments: argparse.Namespace, candidates: int, ended: int, chosen: int) -> str:
    names = ("select", "limit", "minutes", "jobs")
    flags = " ".join(f"--{name} {getattr(arguments, name):g}" for name in names)
    flags += f" --only '{arguments.only}'" if arguments.only else ""
    kept = "Those" if chosen == ended else f"The {chosen} that were quickest under OQM"
    return (
        f"```\npython scripts/compare_heuristics.py MANIFEST --out DIR {flags}\n```\n\n"
        f"Of the {candidates} `EF` and `AGnot` pairs, Nomerge or OQM finished {ended} within "
        f"{arguments.select:g} s. {kept} were run once under each heuristic, {arguments.jobs} at a time, on "
        f"{MACHINE}. Limits "
        "are on the whole process. Times are those that each run reports for its analysis, without start-up "
        "and parsing.\n\n"
    )


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _arguments(argv)
    section = Section(arguments.page, "heuristics")
    cases = _candidates(arguments.manifest, arguments.only)
    first = run_cases(cases, arguments.select, arguments.out / "first-pass", arguments.jobs, SCOUTS)
    chosen, ended = _select(first, arguments)
    out = arguments.out / "comparison"
    selected = [case for case in cases if case.id in chosen]
    records = run_cases(selected, arguments.limit, out, arguments.jobs, list(HEURISTICS))
    study, checked = Study.of(records), agreement.check(dict.fromkeys(records, out))
    blocks = [*report_text.comparison(study), *report_text.answers(checked), _beside_the_paper(study)]
    text = _method(arguments, len(cases), ended, len(chosen)) + markup.render(blocks, "markdown")
    section.write(text)
    return int(bool(checked.conflicts))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except ImitpyError as error:
        sys.exit(str(error))
