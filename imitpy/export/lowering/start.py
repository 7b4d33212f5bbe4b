"""The values that the clocks and parameters of a network may have at first."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from imitpy.checking.instantiate import substituted
from imitpy.geometry.rows import Row
from imitpy.geometry.zone import Bound, Zone
from imitpy.model.code import Constraint, Linear
from imitpy.model.evaluate import Evaluator
from imitpy.model.network import Network
from imitpy.model.operations import bounded
from imitpy.model.types import Rational

_NEVER = Constraint(Linear((), -1), ">=")


class Start:
    """The initial constraint and the initial invariants, with the parameters in `values` fixed.

    Names that no constraint links are kept in separate zones, since a box has 2^n vertices.
    """

    def __init__(self, network: Network, values: Mapping[str, Rational] | None = None) -> None:
        self._names = network.parameters + network.clocks
        fixed = [Constraint(Linear(((name, 1),), -value), "=") for name, value in (values or {}).items()]
        constraints = [Constraint(substituted(c.linear, values or {}), c.relation) for c in _initial(network)]
        self._contradicted = any(not (c.linear.terms or _row(c, []).holds(())) for c in constraints)
        constraints = [constraint for constraint in fixed + constraints if constraint.linear.terms]
        groups = {name: [name] for name in self._names}
        for constraint in constraints:
            linked = sorted({other for name, _ in constraint.linear.terms for other in groups[name]})
            groups |= dict.fromkeys(linked, linked)
        rows: dict[str, list[Row]] = {group[0]: [] for group in groups.values()}
        for constraint in constraints:
            group = groups[constraint.linear.terms[0][0]]
            rows[group[0]].append(_row(constraint, group))
        self._zones = {first: Zone.of(len(groups[first]), own) for first, own in rows.items()}
        self._places = {name: (group[0], group.index(name)) for name, group in groups.items()}

    def is_empty(self) -> bool:
        return self._contradicted or any(zone.is_empty() for zone in self._zones.values())

    def value(self, name: str) -> Rational | None:
        """The value of a clock or parameter, if it can have only one."""
        first, axis = self._places[name]
        low, high = self._zones[first].lower_bound(axis), self._zones[first].upper_bound(axis)
        return bounded(low.value) if low and low == high else None

    def implies(self, constraint: Constraint) -> bool:
        """Whether the range of each name on its own shows that an inequality holds at first."""
        least = constraint.linear.constant
        for name, coefficient in constraint.linear.terms:
            first, axis = self._places[name]
            zone = self._zones[first]
            bound = zone.lower_bound(axis) if coefficient > 0 else zone.upper_bound(axis)
            if bound is None:
                return False
            least += coefficient * bound.value
        holds = least > 0 or (least == 0 and constraint.relation == ">=")
        return holds and constraint.relation != "=" and constraint.linear.offset is None

    def point(self) -> dict[str, Rational]:
        """An initial point, if there is one. Each name in turn gets a whole value near 0 where it can."""
        zones, point = dict(self._zones), {}
        for name in self._names:
            first, axis = self._places[name]
            point[name] = _simplest(zones[first].lower_bound(axis), zones[first].upper_bound(axis))
            zones[first] = zones[first].where([Row.bound(axis, "=", point[name])])
        return point


def _initial(network: Network) -> Iterator[Constraint]:
    yield from network.initial
    evaluator, values = Evaluator(network), [discrete.initial for discrete in network.discretes]
    for automaton in network.automata:
        condition, constraints = automaton.locations[automaton.initial].invariant
        if not evaluator.expression(condition)((), values):
            yield _NEVER
            return
        for (terms, constant, offset), relation in constraints:
            shift = 0 if offset is None else evaluator.expression(offset)((), values)
            assert not isinstance(shift, tuple)
            yield Constraint(Linear(terms, constant + shift), relation)


def _row(constraint: Constraint, axes: list[str]) -> Row:
    coefficients = dict(constraint.linear.terms)
    return Row.of(
        [coefficients.get(name, 0) for name in axes], constraint.linear.constant, constraint.relation
    )


def _simplest(low: Bound | None, high: Bound | None) -> Rational:
    least = low and (math.ceil(low.value) if low.attained else math.floor(low.value) + 1)
    most = high and (math.floor(high.value) if high.attained else math.ceil(high.value) - 1)
    if low and high and least is not None and most is not None and least > most:
        return low.value if low.attained else (low.value + high.value) / 2
    return least if least is not None and least > 0 else most if most is not None and most < 0 else 0
