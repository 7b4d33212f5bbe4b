"""Finds an order in which sequential updates do what the old simultaneous ones did.

Up to 3.3, a step ran the `seq` blocks of its automata one after another. Then all discrete updates
took place at once, and then all clock updates, which read the old clocks and the new discrete
values. Conditions read the state before the step. An element of an array changed immediately.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from heapq import heappop, heappush
from typing import NamedTuple


class Kind(Enum):
    SEQUENTIAL = "an update of a `seq` block"
    DISCRETE = "an assignment to a whole discrete variable, or a call"
    ELEMENT = "an assignment to an element of an array"
    CLOCK = "an assignment to a clock"


class Place(NamedTuple):
    """Where an update stands: each field counts within the one before, and places sort as they now run."""

    automaton: int
    transition: int
    item: int
    branch: int  # 0 outside a conditional, 1 after `then`, 2 after `else`
    change: int


@dataclass(frozen=True, eq=False)
class Update:
    """One assignment or call. Of two that give a variable different values, the greater `rank` won."""

    place: Place
    kind: Kind
    tokens: tuple[str, ...]
    writes: frozenset[str]
    reads: frozenset[str]
    tests: frozenset[str]  # what its condition reads
    pinned: frozenset[str]  # what it reads or tests in such a way that a copy cannot stand in
    rank: tuple[int, ...]


class Precedence(NamedTuple):
    """`first` must run before `second`, unless it reads a copy of the variable `stale`."""

    first: Update
    second: Update
    stale: str | None = None
    for_condition: bool = False


class Step(NamedTuple):
    """An update in its final order, with the variables whose old values it needs after they are gone."""

    update: Update
    stale: frozenset[str]


class UnorderableError(Exception):
    def __init__(self, update: Update, reason: str) -> None:
        self.update = update
        self.reason = reason


def interferences(updates: Iterable[Update]) -> Iterator[tuple[Update, Update, str]]:
    """Each `(update, writer, variable)` of one step where `writer` changes a variable that `update` uses."""
    writers: dict[str, dict[int, dict[int, list[Update]]]] = defaultdict(dict)
    for update in (updates := list(updates)):
        for variable in update.writes:
            by_transition = writers[variable].setdefault(update.place.automaton, {})
            by_transition.setdefault(update.place.transition, []).append(update)
    for update in updates:
        for variable in sorted(update.reads | update.tests | update.writes):
            for automaton, by_transition in writers[variable].items():
                own = automaton == update.place.automaton
                for group in (
                    [by_transition.get(update.place.transition, [])] if own else by_transition.values()
                ):
                    yield from ((update, writer, variable) for writer in group if writer is not update)


def is_conflict(update: Update, writer: Update, variable: str) -> bool:
    """Whether both give `variable` a value at once, and perhaps not the same."""
    simultaneous = update.kind is writer.kind and update.kind in (Kind.DISCRETE, Kind.CLOCK)
    differ = update.tokens != writer.tokens
    return simultaneous and differ and variable in update.writes and not _exclusive(update, writer)


def precedences(updates: Iterable[Update]) -> list[Precedence]:
    """Raises `UnorderableError` where 3.3 did not run `seq` as its manual says."""
    return [each for found in interferences(updates) for each in _precedences(*found)]


def _precedences(update: Update, writer: Update, variable: str) -> Iterator[Precedence]:
    kinds = {update.kind, writer.kind}
    if Kind.SEQUENTIAL in kinds:
        _check_sequential(update, writer, variable)
        if len(kinds) == 2:
            yield Precedence(update, writer) if update.kind is Kind.SEQUENTIAL else Precedence(writer, update)
        return
    copyable = None if variable in update.pinned or writer.kind is Kind.ELEMENT else variable
    if variable in update.tests:
        yield Precedence(update, writer, copyable, for_condition=True)
    if _exclusive(update, writer) or not (variable in update.reads or variable in update.writes):
        return
    if update.kind is Kind.CLOCK and writer.kind is not Kind.CLOCK:
        yield Precedence(writer, update)
    elif writer.kind is Kind.ELEMENT:
        yield Precedence(update, writer) if update.place < writer.place else Precedence(writer, update)
    elif variable in update.reads:
        yield Precedence(update, writer, copyable)
    if is_conflict(update, writer, variable) and update.rank < writer.rank:
        yield Precedence(update, writer)


def _check_sequential(update: Update, writer: Update, variable: str) -> None:
    if writer.kind is not Kind.SEQUENTIAL:
        return
    if variable in update.tests and not _same_item(update, writer):
        reason = f"3.3 tested `{variable}` here as it was before any `seq` block, against its own manual"
        raise UnorderableError(update, reason)
    conditional = update.place.branch or writer.place.branch
    together = update.kind is Kind.SEQUENTIAL and update.place[:2] == writer.place[:2]
    if (
        together
        and conditional
        and variable in update.reads | update.writes
        and not _exclusive(update, writer)
    ):
        reason = f"3.3 ran an `if` in a `seq` block out of turn, and that matters to `{variable}` here"
        raise UnorderableError(update, reason)


def _same_item(a: Update, b: Update) -> bool:
    return a.place[:3] == b.place[:3]


def _exclusive(a: Update, b: Update) -> bool:
    return _same_item(a, b) and a.place.branch != b.place.branch


def runs_as_written(updates: Sequence[Update]) -> bool:
    """Whether the updates of one transition need no change. An `if` is tested once, before its branches."""
    return all(
        first.place < second.place or (for_condition and _same_item(first, second))
        for first, second, _, for_condition in precedences(updates)
    )


def postponed(updates: Sequence[Update]) -> tuple[int, set[Update]]:
    """Among the updates on one action: an automaton, and the updates of earlier ones that it must run."""
    after = defaultdict(list)
    host, waiting = -1, []
    for first, second, *_ in precedences(updates):
        after[first].append(second)
        if first.place.automaton > second.place.automaton:
            host = max(host, first.place.automaton)
            waiting.append(second)
    moved: set[Update] = set()
    while waiting:
        update = waiting.pop()
        if update not in moved and update.place.automaton < host:
            moved.add(update)
            waiting += after[update]
    return host, moved


def schedule(updates: Sequence[Update]) -> list[Step]:
    """An order for the simultaneous updates of one block, near to the one given, with few copies."""
    position = {update: index for index, update in enumerate(updates)}
    incoming: dict[Update, set[Precedence]] = {update: set() for update in updates}
    outgoing = defaultdict(list)
    for precedence in precedences(updates):
        incoming[precedence.second].add(precedence)
        outgoing[precedence.first].append(precedence)
    ready = [position[update] for update in updates if not incoming[update]]
    steps = []
    while incoming:
        update = updates[heappop(ready)] if ready else _way_out(incoming)
        del incoming[update]
        stale = (each.stale for each in outgoing[update] if each.second not in incoming)
        steps.append(Step(update, frozenset(filter(None, stale))))
        for precedence in outgoing[update]:
            blockers = incoming.get(precedence.second)
            if blockers and precedence in blockers:
                blockers.remove(precedence)
                if not blockers:
                    heappush(ready, position[precedence.second])
    return steps


def _way_out(incoming: dict[Update, set[Precedence]]) -> Update:
    """In a cycle, the first update that only waits for others to read what it overwrites."""
    for update, blockers in incoming.items():
        if all(precedence.stale for precedence in blockers):
            return update
    reason = "these updates need each other's old values, through an array or a function; give them an order"
    raise UnorderableError(next(iter(incoming)), reason)
