"""What a report says, as paragraphs and tables that `markup` lays out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean

from imitpy.batch.agreement import Agreement
from imitpy.batch.markup import Block, Items, Table
from imitpy.batch.records import Record
from imitpy.batch.summary import RESOLUTION, Figures, Pair, Study, finished, merges

_COLUMNS = ("wins", "mean", "merge", "no merge", "median", "norm.", "norm. merge", "norm. no merge")


def seconds_text(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds:.{3 if seconds < 1 else 2 if seconds < 10 else 1}f}"


def count_text(count: float | None) -> str:
    return "-" if count is None else f"{count:.0f}"


def ratio_text(ratio: float | None) -> str:
    return "-" if ratio is None else f"{ratio:.2f}"


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def tally(words: Iterable[str]) -> str:
    """`3 ok, 1 timeout`."""
    return ", ".join(f"{count} {word}" for word, count in Counter(words).most_common())


def comparison(study: Study) -> list[Block]:
    """The tables of times and of states, and how to read them."""
    clock = "whole process" if study.whole_process else "analysis alone"
    times = _table(
        f"Time in seconds ({clock}), on the {_scope(study.timed, 'some')}", study.times(), seconds_text
    )
    done = [str(sum(finished(pair[name]) for pair in study.pairs)) for name in study.heuristics]
    times = times._replace(
        head=(times.head[0], "finished", *times.head[1:]),
        rows=[(row[0], count, *row[1:]) for row, count in zip(times.rows, done, strict=True)],
    )
    states = _table(f"States, on the {_scope(study.counted, 'every')}", study.states(), count_text)
    legend = (
        '"merge" and "no merge" are the means over the pairs where some heuristic merged, and where none '
        f'did. "norm." is the mean ratio to {study.heuristics[0]}. A tie is a win for each. A run that did '
        "not finish counts at its time limit."
    )
    return [_overview(study), times, states, legend]


def _overview(study: Study) -> str:
    runs = [run for pair in study.pairs for run in pair.values()]
    outcomes = tally(run.outcome for run in runs)
    text = (
        f"{plural(len(study.pairs), 'pair')} under {plural(len(study.heuristics), 'heuristic')}: {outcomes}."
    )
    if limits := sorted({run.timeout for run in runs if run.timeout}):
        text += f" Time limit: {' or '.join(f'{limit:g} s' for limit in limits)}."
    if study.incomplete:
        text += f" Left out for lack of a run under each heuristic: {plural(study.incomplete, 'pair')}."
    return text


def _scope(pairs: Sequence[Pair], quantifier: str) -> str:
    merging = sum(map(merges, pairs))
    return f"{plural(len(pairs), 'pair')} that {quantifier} heuristic finished, {merging} with merges"


def _table(title: str, figures: dict[str, Figures], show: Callable[[float | None], str]) -> Table:
    rows = [
        (name, str(own.wins), *map(show, own[1:5]), *map(ratio_text, own[5:]))
        for name, own in figures.items()
    ]
    return Table(title, ("heuristic", *_COLUMNS), rows)


def answers(agreement: Agreement) -> list[Block]:
    blocks: list[Block] = []
    if agreement.conflicts:
        blocks += ["EXACT ANSWERS DIFFER:", Items(agreement.conflicts)]
    elif agreement.compared:
        blocks.append(f"Exact answers agree on the {plural(agreement.compared, 'pair')} with more than one.")
    if agreement.unreadable:
        count = plural(len(agreement.unreadable), "exact answer")
        blocks.append(f"Not compared: {count} that could not be read, such as {agreement.unreadable[0]}.")
    return blocks


def against_imitator(records: Sequence[Record]) -> list[Block]:
    """Nothing, unless IMITATOR was run too."""
    both = [record for record in records if record.imitator_outcome]
    if not both:
        return []
    text = f"Against IMITATOR: {tally(record.agreement or 'not compared' for record in both)}."
    ratios = [
        max(record.imitator_seconds or 0, RESOLUTION) / max(record.seconds, RESOLUTION)
        for record in both
        if finished(record) and record.imitator_outcome == "ok"
    ]
    if ratios:
        text += (
            f" Its time over imitpy's is {geometric_mean(ratios):.2f} (whole process, geometric mean of the "
            f"{plural(len(ratios), 'run')} that both finished)."
        )
    differing = [f"{record.id} ({record.heuristic})" for record in both if record.agreement == "different"]
    return [text, "ANSWERS DIFFER FROM IMITATOR'S:", Items(differing)] if differing else [text]
