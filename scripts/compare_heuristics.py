#!/usr/bin/env python3
"""Compare the merge heuristics on a library's EF and AGnot pairs, and put the tables in docs/merging.md.

The paper's four run on every pair, and all heuristics on the pairs that merge and end soon. Run it on an
idle machine; it resumes like any batch.
"""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from measuring import DOCS, MACHINE, Section, run_cases

from imitpy.batch import agreement, markup, report_text
from imitpy.batch.cases import Case, read_manifest
from imitpy.batch.summary import Study, finished, merges
from imitpy.errors import ImitpyError
from imitpy.explore.heuristics import HEURISTICS
from imitpy.syntax.parser import parse_property_file

# Table 2 of André, Marinho, Petrucci and van de Pol, FORMATS 2022.
PAPER_COLUMNS = ("Nomerge", "M2.12", "RVMr", "OQM")
PAPER_ROWS = (
    ("mean time, s", "times", "mean", ("10.0", "5.47", "4.56", "3.77")),
    ("mean time with merges, s", "times", "mean_merge", ("18.8", "7.83", "5.57", "3.63")),
    ("the same, normalised", "times", "normalised_merge", ("1", "0.75", "0.74", "0.64")),
    ("mean states with merges", "states", "mean_merge", ("1512", "670", "592", "729")),
    ("the same, normalised", "states", "normalised_merge", ("1", "0.86", "0.84", "0.88")),
)


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("manifest", type=Path, help="the library's cases, as `imitpy batch` reads them")
    add("--out", type=Path, required=True, metavar="DIR", help="where results and records go")
    add("--limit", type=float, default=10, metavar="SECONDS", help="the time limit of a run")
    add("--soon", type=float, default=0.5, metavar="SECONDS", help="for all four, to select a pair")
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


def _beside_the_paper(study: Study) -> markup.Table:
    figures = {"times": study.times(), "states": study.states()}
    ended = [str(sum(finished(pair[name]) for pair in study.pairs)) for name in PAPER_COLUMNS]
    rows = [("pairs finished", "imitpy", *ended)]
    for label, measure, field, theirs in PAPER_ROWS:
        show = report_text.seconds_text if measure == "times" else report_text.count_text
        ours = (getattr(figures[measure][name], field) for name in PAPER_COLUMNS)
        shown = map(report_text.ratio_text if field.startswith("normalised") else show, ours)
        rows += [(label, "paper", *theirs), ("", "imitpy", *shown)]
    title = (
        f"{len(study.pairs)} pairs, of which some heuristic finished {len(study.timed)}, "
        f"{sum(map(merges, study.timed))} with merges"
    )
    return markup.Table(title, ("measure", "in", *PAPER_COLUMNS), rows)


def _all_heuristics(study: Study) -> markup.Table:
    times, states = study.times(), study.states()
    rows = [
        (
            name,
            str(sum(finished(pair[name]) for pair in study.pairs)),
            report_text.seconds_text(times[name].mean),
            report_text.ratio_text(times[name].normalised),
            report_text.ratio_text(states[name].normalised),
        )
        for name in study.heuristics
    ]
    head = ("heuristic", "finished", "mean time, s", "normalised time", "normalised states")
    return markup.Table(
        f"All heuristics, on the {len(study.pairs)} pairs that merge and end soon", head, rows
    )


def _method(arguments: argparse.Namespace) -> str:
    flags = " ".join(f"--{name} {getattr(arguments, name):g}" for name in ("limit", "soon", "jobs"))
    flags += f" --only '{arguments.only}'" if arguments.only else ""
    return (
        f"```\npython scripts/compare_heuristics.py MANIFEST --out DIR {flags}\n```\n\n"
        f"Each run was made once, on {MACHINE}.\n\n"
    )


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _arguments(argv)
    section, out = Section(arguments.page, "heuristics"), arguments.out
    cases = _candidates(arguments.manifest, arguments.only)
    records = run_cases(cases, arguments.limit, out, arguments.jobs, PAPER_COLUMNS)
    study = Study.of(records)
    blocks: list[markup.Block] = [_beside_the_paper(study)]
    soon = {
        pair["OQM"].id
        for pair in study.counted
        if merges(pair) and max(map(study.seconds, pair.values())) <= arguments.soon
    }
    if selected := [case for case in cases if case.id in soon]:
        further = run_cases(selected, arguments.limit, out, arguments.jobs, list(HEURISTICS))
        blocks.append(_all_heuristics(Study.of(further)))
        records += further
    checked = agreement.check(dict.fromkeys(records, out))
    section.write(_method(arguments) + markup.render([*blocks, *report_text.answers(checked)], "markdown"))
    return int(bool(checked.conflicts))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except ImitpyError as error:
        sys.exit(str(error))
