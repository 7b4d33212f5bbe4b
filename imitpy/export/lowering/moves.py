"""Prepares the edges of a flat network for a format in which a move makes all its assignments at once."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from functools import cache
from typing import TypeAlias

from imitpy.checking.instantiate import settled
from imitpy.export.lowering import terms
from imitpy.export.lowering.encodings import MAX_VARIANTS, participants, split_actions
from imitpy.export.lowering.flatten import assigned, assignments
from imitpy.export.lowering.start import Start
from imitpy.export.writing import InexpressibleError
from imitpy.model.code import FALSE, TRUE, At, Block, Constraint, Expression, Variable
from imitpy.model.network import Edge, Guard, Network
from imitpy.model.printing import conjuncts
from imitpy.model.rewriting import edges_of

_Values: TypeAlias = dict[Variable, Expression]


def conjoined(*guards: Guard) -> Guard:
    conditions = dict.fromkeys(part for guard in guards for part in conjuncts(guard.condition))
    return settled(conditions, dict.fromkeys(c for guard in guards for c in guard.constraints))


def _without_choices(values: _Values, definite: Container[str]) -> Iterator[tuple[Guard, _Values]]:
    """Exclusive cases, in each of which the values of the `definite` variables hold no `ite`."""
    condition = terms.first_choice(value for variable, value in values.items() if variable.name in definite)
    if condition is None:
        yield Guard(), values
        return
    for case, truth in ((condition, TRUE), (terms.negation(condition), FALSE)):
        chosen = {variable: terms.assuming(value, condition, truth) for variable, value in values.items()}
        for guard, inner in _without_choices(chosen, definite):
            yield conjoined(Guard(case), guard), inner


def few(cases: Iterable[Edge], edge: Edge) -> list[Edge]:
    """The cases that `edge` is split into, unless they are too many."""
    found = list(itertools.islice(cases, MAX_VARIANTS + 1))
    if len(found) > MAX_VARIANTS:
        raise InexpressibleError(f"this edge in at most {MAX_VARIANTS:,} cases", edge.position)
    return found


def _guard_names(guard: Guard) -> set[str]:
    return terms.names_in(guard.condition, *(terms.from_linear(c.linear) for c in guard.constraints))


def simultaneous(
    network: Network, definite: Container[str], start: Start | None = None
) -> tuple[Network, dict[str, str]]:
    """A network in which no edge reads or sets what a partner sets, and the action of each of its variants.

    Where the order of the partners matters, the first of them makes their composed update. An edge is
    split until it sets the `definite` variables without an `ite`. Given the network's `start`, a move's
    guards also imply that all invariants hold after it.
    """
    entries = _Entries(network, start) if start else None
    parties = participants(network)
    ordered = _order_dependent(network, entries)

    def key(automaton: int, edge: Edge) -> Block | None:
        return edge.updates if automaton in ordered.get(edge.action or "", ()) else None

    def cases(blocks: Mapping[int, Block], automaton: int, source: int, edge: Edge) -> Iterator[Edge]:
        leads = automaton == min(blocks)
        for case, values in _without_choices(
            _composed(blocks.values()) if leads or entries else {}, definite
        ):
            named = {variable.name: value for variable, value in values.items()}
            own = entries.own(automaton, source, edge.target, named) if entries else Guard()
            others = (
                entries.others(parties.get(edge.action or "", [automaton]), named)
                if entries and leads
                else []
            )
            for places in itertools.product(*others):
                guard = conjoined(edge.guard, case, own, *places)
                yield edge._replace(guard=guard, updates=assignments(values, network) if leads else ())

    def rewrite(choice: Mapping[int, Block | None], automaton: int, source: int, edge: Edge) -> list[Edge]:
        blocks = {index: block for index, block in choice.items() if block is not None}
        return few(
            cases(blocks if automaton in blocks else {automaton: edge.updates}, automaton, source, edge), edge
        )

    return split_actions(network, key, rewrite)


def _composed(blocks: Iterable[Block]) -> _Values:
    values: _Values = {}
    for block in blocks:
        earlier = {variable.name: value for variable, value in values.items()}
        values |= {variable: terms.substitute(value, earlier) for variable, value in assigned(block).items()}
    return values


def _order_dependent(network: Network, entries: _Entries | None) -> dict[str, set[int]]:
    """For each action, the participants that cannot be translated without knowing another's update."""
    writes: dict[tuple[str, int], set[str]] = {}
    reads: dict[tuple[str, int], set[str]] = {}
    targets: dict[tuple[str, int], set[str]] = {}
    for index, automaton in enumerate(network.automata):
        for _, edge in edges_of(automaton):
            values, party = assigned(edge.updates), (edge.action or "", index)
            writes.setdefault(party, set()).update(variable.name for variable in values)
            reads.setdefault(party, set()).update(terms.names_in(*values.values()))
            targets.setdefault(party, set()).update(entries.names[index][edge.target] if entries else ())
    found: dict[str, set[int]] = {}
    for action, parties in participants(network).items():
        for first, second in itertools.combinations(parties, 2):
            early, late = (action, first), (action, second)
            if (
                writes[early] & (reads[late] | writes[late] | targets[late])
                or writes[late] & targets[early]
                or (entries and entries.read_together(parties, writes[early], writes[late]))
            ):
                found.setdefault(action, set()).update((first, second))
    return found


class _Entries:
    """The conditions on a source state under which the invariants hold after an update."""

    def __init__(self, network: Network, start: Start) -> None:
        self._network = network
        self._clocks = set(network.clocks)
        self._continuous = {*network.parameters, *network.clocks}
        self._always: Callable[[Constraint], bool] = cache(start.implies)
        self.names = [[_guard_names(place.invariant) for place in a.locations] for a in network.automata]
        self._watched = [set[str]().union(*names) for names in self.names]

    def read_together(self, parties: list[int], first: set[str], second: set[str]) -> bool:
        """Whether an automaton that is not one of the `parties` has invariants on both sets of names."""
        outside = (names for index, names in enumerate(self._watched) if index not in parties)
        return any(names & first and names & second for names in outside)

    def own(self, automaton: int, source: int, target: int, values: Mapping[str, Expression]) -> Guard:
        """For an automaton that goes from `source` to `target`. What the source ensures is left out."""
        locations = self._network.automata[automaton].locations
        before, after = locations[source].invariant, locations[target].invariant
        known = conjuncts(before.condition)
        conditions = [terms.substitute(part, values) for part in conjuncts(after.condition)]
        constraints = []
        for linear, relation in after.constraints:
            value = terms.substitute(terms.from_linear(linear), values)
            constraint = Constraint(terms.to_linear(value, self._continuous), relation)
            if not self._clocks.isdisjoint(terms.names_in(terms.from_linear(constraint.linear))):
                constraints += [] if constraint in before.constraints else [constraint]
            elif not self._always(constraint):
                conditions.append(terms.comparison(constraint))
        return settled([part for part in conditions if part not in known], constraints)

    def others(self, parties: list[int], values: Mapping[str, Expression]) -> list[list[Guard]]:
        """For each automaton that stays where it is and may mind the update, its exclusive cases."""
        found = []
        for index, watched in enumerate(self._watched):
            if index not in parties and not watched.isdisjoint(values):
                groups: dict[Guard, list[Expression]] = {}
                for number in range(len(self.names[index])):
                    groups.setdefault(self.own(index, number, number, values), []).append(At(index, number))
                found.append(_cases({guard: terms.junction("|", at) for guard, at in groups.items()}))
        return found


def _cases(places: Mapping[Guard, Expression]) -> list[Guard]:
    """Each guard must hold where its test does. A guard stays a conjunction of constraints on clocks."""
    if any(guard.constraints for guard in places):
        return [conjoined(Guard(test), guard) for guard, test in places.items()]
    clauses = [terms.junction("|", (terms.negation(test), guard.condition)) for guard, test in places.items()]
    return [Guard(terms.junction("&", clauses))]
