"""What `imitpy diff` prints, for people and as JSON."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from imitpy.comparison.file_pairs import EXIT_CODES, Pair, exit_code
from imitpy.comparison.outcomes import Comparison, kind_of
from imitpy.comparison.sets import EQUAL, Finding
from imitpy.results.formats.json_values import numerals
from imitpy.results.formats.res_layout import nature_text, soundness_text
from imitpy.results.result import Result, Stored
from imitpy.results.text import one_line

FORMAT = "imitpy-diff"
FORMAT_VERSION = 1


def pair_report(pair: Pair, comparison: Comparison) -> str:
    """The verdict and its witnesses, then the two results side by side."""
    lines = [f"{comparison.verdict}: {comparison.reason}"]
    for finding in comparison.findings:
        subject = f" ({finding.subject})" if len(comparison.findings) > 1 else ""
        for witness in finding.witnesses:
            lines.append(f"  {witness}{subject}" + ", which the labels allow" * (not witness.contradicts))
    lines += [f"  note: {note}" for note in comparison.notes]
    a, b = map(_side, pair.paths, pair.contents)
    rows = [
        (key, _cell(key, a[key]), _cell(key, b[key])) for key in a if a[key] is not None or b[key] is not None
    ]
    return "\n".join([*map(one_line, lines), "", *_table([("", "A", "B"), *rows])])


def folder_report(pairs: Sequence[Pair]) -> str:
    """A line for each file, then the counts."""
    rows = [("", "", "states A", "states B", "seconds A", "seconds B", "")]
    for pair in pairs:
        sides = list(map(_side, pair.paths, pair.contents))
        figures = [_cell(key, side[key]) for key in ("states", "seconds") for side in sides]
        reason = pair.comparison.summary if pair.comparison and pair.verdict != EQUAL else ""
        rows.append((pair.verdict, one_line(pair.name), *figures, one_line(reason)))  # type: ignore[arg-type]
    counts = ", ".join(f"{count} {verdict}" for verdict, count in _counts(pairs).items() if count)
    return "\n".join([*_table(rows), "", f"{len(pairs)} file{'s' * (len(pairs) > 1)}: {counts}"])


def json_report(pairs: Sequence[Pair]) -> str:
    """One form for two files and for two folders."""
    document = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "exit_code": exit_code(pairs),
        "counts": _counts(pairs),
        "pairs": list(map(_pair_object, pairs)),
    }
    return json.dumps(document, indent=2)


def _counts(pairs: Sequence[Pair]) -> dict[str, int]:
    counts = Counter(pair.verdict for pair in pairs)
    return {verdict: counts[verdict] for verdict in EXIT_CODES}


def _side(path: Path | None, stored: Stored | None) -> dict[str, Any]:
    """What is shown of one file. None stands for what it does not have."""
    side = dict.fromkeys(("file", "tool", "holds", "nature", "soundness", "tiles", "coverage"))
    side |= dict.fromkeys(("termination", "states", "seconds")) | {"file": path and str(path)}
    if stored:
        side |= {"tool": stored.origin.tool or None, "holds": kind_of(stored.outcome)}
    if stored and isinstance(result := stored.outcome, Result):
        states = result.statistics.states or sum(tile.result.statistics.states for tile in result.tiles)
        side |= {"nature": nature_text(result) or None, "soundness": soundness_text(result) or None}
        side |= {"termination": result.termination, "states": states, "seconds": result.statistics.seconds}
        if result.rectangle is not None:
            side |= {"tiles": len(result.tiles), "coverage": result.coverage}
    return side


def _cell(key: str, value: object) -> str:
    if value is None:
        return "-"
    if key in ("tool", "termination"):
        value = str(value).partition(' "')[0].partition(" (")[0]  # without the code name or the aside
    return f"{value:.3f}" if isinstance(value, float) else one_line(str(value))


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _pair_object(pair: Pair) -> dict[str, Any]:
    a, b = (path and _side(path, stored) for path, stored in zip(pair.paths, pair.contents, strict=True))
    comparison = pair.comparison or Comparison(pair.verdict, "")
    return {
        "name": pair.name,
        "verdict": comparison.verdict,
        "reason": comparison.reason,
        "findings": list(map(_finding_object, comparison.findings)),
        "notes": comparison.notes,
        "errors": list(map(asdict, pair.problems)),
        "a": a,
        "b": b,
    }


def _finding_object(finding: Finding) -> dict[str, Any]:
    witnesses = [
        witness._asdict() | {"valuation": numerals(witness.valuation)} for witness in finding.witnesses
    ]
    return finding._asdict() | {"witnesses": witnesses}
