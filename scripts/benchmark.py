#!/usr/bin/env python3
"""Time the reachability cases of a library against IMITATOR's recorded runs, for docs/performance.md.

Each case of the manifest has IMITATOR's `kind`, `outcome`, `seconds` and `peak_mb`, and its `.res` file is
in `expected/ID/` beside the manifest. Run it on an idle machine.
"""

from __future__ import annotations

import argparse
import json
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from measuring import DOCS, MACHINE, Section, run_cases

from imitpy.batch import markup
from imitpy.batch.cases import Case, read_manifest
from imitpy.batch.records import Record
from imitpy.comparison.outcomes import compare
from imitpy.errors import ImitpyError
from imitpy.results.formats.reading import read_result

KINDS = ("EF", "AGnot", "EFpmin", "EFpmax")
SMALL = DOCS.parent / "benchmark-library" / "mutex" / "fischer-2.imi"


class Benchmark:
    def __init__(self, manifest: Path, out: Path, only: str, limit: float) -> None:
        entries = map(json.loads, manifest.read_text(encoding="utf-8").splitlines())
        self._recorded: dict[str, Any] = {entry["id"]: entry for entry in entries}
        self._expected, self._out = manifest.parent / "expected", out
        cases = [
            c
            for c in read_manifest(manifest)
            if self._recorded[c.id]["kind"] in KINDS and re.search(only, c.id)
        ]
        open_cases = [case for case in cases if self._recorded[case.id]["outcome"] == "timeout"]
        slow = [case for case in cases if case not in open_cases and self._recorded[case.id]["seconds"] >= 1]
        self.wrong: list[str] = []
        self.default = self._checked(slow, "default")
        self.plain = self._checked(
            [c._replace(options=(*c.options, "-no-reductions")) for c in slow], "plain"
        )
        self.beyond = run_cases(open_cases, limit, out / "beyond")
        self.solved = [record for record in self.beyond if record.soundness == "exact"]
        small = [Case(f"small-{n}", (SMALL, SMALL.with_suffix(".imiprop"))) for n in range(11)]
        self.small = median(record.seconds for record in run_cases(small, limit, out / "small"))
        largest = max((case.inputs[0] for case in cases), key=lambda path: path.stat().st_size)
        (self.syntax,) = run_cases([Case(largest.stem, (largest,))], limit, out / "syntax")

    def _checked(self, cases: Sequence[Case], name: str) -> list[Record]:
        records = run_cases(cases, 120, self._out / name)
        for record in records:
            theirs = read_result(next((self._expected / record.id).glob("*.res"))).outcome
            ours = read_result(self._out / name / record.result).outcome if record.result else None
            if record.soundness != "exact" or compare(ours, theirs).verdict != "equal":
                self.wrong.append(f"{record.id} ({name})")
        return records

    def _speed_up(self, record: Record) -> float:
        return float(self._recorded[record.id]["seconds"]) / record.seconds

    def summary(self) -> Iterator[tuple[str, str]]:
        for label, records in (("speed-up", self.default), ("speed-up with -no-reductions", self.plain)):
            if ratios := list(map(self._speed_up, records)):
                yield (
                    f"{label}, {len(ratios)} cases",
                    f"{geometric_mean(ratios):.1f}, least {min(ratios):.1f}",
                )
        yield "answers that differ from IMITATOR's", ", ".join(self.wrong) or "none"
        yield "solved exactly where IMITATOR gave no answer", f"{len(self.solved)} of {len(self.beyond)}"
        peaks = [(record.peak_mb or 0, self._recorded[record.id]["peak_mb"]) for record in self.default]
        if shares := [ours / theirs for ours, theirs in peaks if theirs >= 100]:
            yield "peak memory over IMITATOR's, where that is 100 MB or more", f"at most {max(shares):.2f}"
        by_id = {record.id: record for record in self.default + self.solved}
        for name, large in by_id.items():
            if "-10000-" in name and (small := by_id.get(name.replace("-10000-", "-1000-"))):
                time, memory = large.seconds / small.seconds, (large.peak_mb or 0) / (small.peak_mb or 1)
                yield f"{name} over {small.id}", f"time {time:.1f}, memory {memory:.1f}"
        yield f"a small model ({SMALL.stem}), median of 11", f"{self.small:.2f} s"
        yield f"-mode checksyntax on {self.syntax.id}", f"{self.syntax.seconds:.2f} s"

    def tables(self) -> list[markup.Table]:
        head = ("case", "IMITATOR s", "imitpy s", "speed-up", "-no-reductions s", "IMITATOR MB", "imitpy MB")
        rows = [
            (
                ours.id,
                f"{self._recorded[ours.id]['seconds']:.2f}",
                f"{ours.seconds:.2f}",
                f"{self._speed_up(ours):.1f}",
                f"{plain.seconds:.2f}",
                str(self._recorded[ours.id]["peak_mb"]),
                f"{ours.peak_mb:.0f}",
            )
            for ours, plain in zip(self.default, self.plain, strict=True)
        ]
        solved = [(r.id, f"{r.seconds:.2f}", f"{r.peak_mb:.0f}", str(r.states)) for r in self.solved]
        return [
            markup.Table("Summary", ("measure", "figure"), list(self.summary())),
            markup.Table("Cases that took IMITATOR a second or more", head, rows),
            markup.Table("Cases that only imitpy finished", ("case", "s", "MB", "states"), solved),
        ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("--out", type=Path, required=True, help="where results and records go; a new folder")
    parser.add_argument("--only", default="", metavar="REGEX", help="only the cases whose id has a match")
    parser.add_argument("--limit", type=float, default=30, help="seconds for a case that IMITATOR left open")
    parser.add_argument("--page", type=Path, default=DOCS / "performance.md")
    arguments = parser.parse_args()
    section = Section(arguments.page, "benchmark")
    benchmark = Benchmark(arguments.manifest, arguments.out, arguments.only, arguments.limit)
    method = f"One run of each case, one at a time, on {MACHINE}. The limit is {arguments.limit:g} s.\n\n"
    section.write(method + markup.render(benchmark.tables(), "markdown"))
    return int(bool(benchmark.wrong))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except ImitpyError as error:
        sys.exit(str(error))
