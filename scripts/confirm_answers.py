#!/usr/bin/env python3
"""Confirm, without reductions, the answers that scripts/benchmark.py found and IMITATOR never gave.

A case is run again with `-no-reductions`. Where that does not end, plain reachability is decided, again
without reductions, with the parameters fixed at vertices of the answer and of what lies outside it.
"""

from __future__ import annotations

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from measuring import DOCS, Section, run_cases

from imitpy.algorithms.dispatch import analyse
from imitpy.algorithms.options import Options
from imitpy.batch import markup
from imitpy.batch.cases import Case
from imitpy.batch.records import Record, read_records
from imitpy.checking.load import Loaded, load
from imitpy.comparison.outcomes import compare
from imitpy.errors import ImitpyError
from imitpy.geometry.region import Region
from imitpy.geometry.rows import Row
from imitpy.geometry.zone import Zone
from imitpy.model.code import Constraint, Linear
from imitpy.model.properties import Property
from imitpy.results.formats.reading import read_result
from imitpy.results.result import Result, Soundness
from imitpy.semantics.product import Product

SAMPLES = 3  # on each side
WRONG = "CONTRADICTED"


def _stored(folder: Path, record: Record) -> Result:
    result = read_result(folder / (record.result or "")).outcome
    assert isinstance(result, Result)
    return result


def _reaches(loaded: Loaded, names: tuple[str, ...], zone: Zone, limit: float) -> bool | None:
    """Whether the target is reached at a vertex of the zone, or None if the time runs out."""
    assert loaded.property
    point = zip(names, zone.point(), strict=True)
    fixed = tuple(Constraint(Linear(((name, 1),), -value), "=") for name, value in point)
    network = replace(loaded.network, initial=loaded.network.initial + fixed)
    question = Property("EF", "witness", loaded.property.predicates)
    # With the parameters fixed, the classic extrapolation stops clocks from drifting for ever.
    for extrapolation in ("M", None):
        options = Options(reductions=False, extrapolation=extrapolation, time_limit=limit)
        answer = analyse(network, question, options).good
        assert answer
        if not answer.region.is_empty() or answer.soundness is Soundness.EXACT:
            return not answer.region.is_empty()
    return None


def _sampled(record: Record, folder: Path, limit: float) -> str:
    loaded, result = load(*record.inputs), _stored(folder, record)
    question, network = loaded.property, loaded.network
    assert question and result.good
    names = network.parameters if question.projection is None else question.projection
    axes = [result.parameters.index(name) if name in result.parameters else None for name in names]
    inside = result.good.region.map(lambda zone: zone.rearrange(axes))
    domain = Product(network).domain.rearrange([network.parameters.index(name) for name in names])
    if question.parameter in names and not inside.is_empty():
        # Outside an optimum's answer, only the better values are known not to reach the target.
        axis, zone = names.index(question.parameter), inside.zones[0]
        minimise = question.kind == "EFpmin"
        best = zone.lower_bound(axis) if minimise else zone.upper_bound(axis)
        better = Row.bound(axis, "<" if minimise else ">", best.value) if best else Row((), -1)
        domain = domain.where([better])
    outside = _near(inside, Region(len(names), [domain]))
    tally = []
    for side, zones, expected in (
        ("inside", inside.zones[:SAMPLES], question.kind != "AGnot"),
        ("outside", outside, question.kind == "AGnot"),
    ):
        verdicts = [_reaches(loaded, names, zone, limit) for zone in zones]
        if (not expected) in verdicts:
            return WRONG
        tally.append(f"{verdicts.count(expected)} of {len(verdicts)} {side}")
    return "samples decided: " + ", ".join(tally)


def _near(inside: Region, domain: Region) -> list[Zone]:
    """Parts of the domain outside the answer, within 1 of one of its vertices if there are any."""
    for zone in inside.zones:
        sides = [
            Row.bound(axis, relation, value + shift)
            for axis, value in enumerate(zone.point())
            for relation, shift in ((">=", -1), ("<=", 1))
        ]
        around = domain & Region(domain.dimension, [Zone.of(domain.dimension, sides)])
        if found := list(islice(around.outside(inside), SAMPLES)):
            return found
    return list(islice(domain.outside(inside), SAMPLES))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder that scripts/benchmark.py wrote")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--page", type=Path, default=DOCS / "performance.md")
    arguments = parser.parse_args()
    section, first, second = (
        Section(arguments.page, "confirmed"),
        arguments.out / "beyond",
        arguments.out / "again",
    )
    solved = [record for record in read_records(first / "records.jsonl") if record.soundness == "exact"]
    cases = [Case(r.id, tuple(map(Path, r.inputs)), (*r.options, "-no-reductions")) for r in solved]
    verdicts, left = {}, []
    for record, again in zip(solved, run_cases(cases, arguments.limit, second, arguments.jobs), strict=True):
        if again.soundness == "exact":
            same = compare(_stored(first, record), _stored(second, again)).verdict == "equal"
            verdicts[record.id] = "the same set with -no-reductions" if same else WRONG
        else:
            left.append(record)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        sampled = pool.map(partial(_sampled, folder=first, limit=arguments.limit), left)
        verdicts.update(zip((record.id for record in left), sampled, strict=True))
    rows = [
        (verdict, ", ".join(name for name in verdicts if verdicts[name] == verdict))
        for verdict in dict.fromkeys(verdicts.values())
    ]
    title = f"Confirmations, with {arguments.limit:g} s for each run"
    section.write(markup.render([markup.Table(title, ("how", "cases"), rows)], "markdown"))
    return int(WRONG in verdicts.values())


if __name__ == "__main__":
    try:
        sys.exit(main())
    except ImitpyError as error:
        sys.exit(str(error))
