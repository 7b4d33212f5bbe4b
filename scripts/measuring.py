"""What the measuring scripts share: running cases, and putting a table into a page of the manual."""

from __future__ import annotations

import os
import platform
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from imitpy.batch import campaign
from imitpy.batch.cases import Case
from imitpy.batch.records import Record
from imitpy.batch.store import open_store
from imitpy.errors import Diagnostic, UsageError
from imitpy.files import write_atomically
from imitpy.jobs.pool import Pool
from imitpy.jobs.supervisor import Limits
from imitpy.syntax.decoding import read_text

DOCS = Path(__file__).resolve().parent.parent / "docs"
MACHINE = f"{os.cpu_count()} {platform.machine()} cores with Python {platform.python_version()}"


def run_cases(
    cases: Sequence[Case], limit: float, out: Path, slots: int = 1, heuristics: Sequence[str] = ()
) -> list[Record]:
    """A record for each case under each heuristic. Runs that `out` already holds are not repeated."""
    jobs = campaign.plan(cases, heuristics, Limits(limit))
    with open_store(out) as store, closing(Pool(slots)) as pool:
        left = campaign.unfinished(jobs, store)
        for count, record in enumerate(campaign.run(left, store, pool), 1):
            print(out.name, f"{count}/{len(left)}", *record.key, record.outcome, record.seconds, flush=True)
        return [store.records[job.id, job.heuristic] for job in jobs]


class Section:
    """The part of a page between `<!-- NAME:begin -->` and `<!-- NAME:end -->`."""

    def __init__(self, page: Path, name: str) -> None:
        self._page, self._markers = page, (f"<!-- {name}:begin -->", f"<!-- {name}:end -->")
        self._surroundings()  # fails now, and not after the runs

    def write(self, text: str) -> None:
        write_atomically(self._page, text.join(self._surroundings()))
        print(text)

    def _surroundings(self) -> tuple[str, str]:
        begin, end = self._markers
        before, _, rest = read_text(self._page, "documentation").partition(begin)
        _, found, after = rest.partition(end)
        if not found:
            raise UsageError(Diagnostic(f"expected the lines {begin} and {end}", str(self._page)))
        return f"{before}{begin}\n", f"{end}{after}"
