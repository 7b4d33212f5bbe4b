"""Bounds on clocks and assignments to them in Uppaal, whose constants are whole."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from imitpy.export.lowering import terms
from imitpy.export.lowering.losses import all_code
from imitpy.export.uppaal.language import Code, FractionError, as_double
from imitpy.export.writing import InexpressibleError, Job
from imitpy.geometry.rows import clear_denominators
from imitpy.model import walk
from imitpy.model.code import (
    Constraint,
    Expression,
    Linear,
    Literal,
    Operation,
    SetClock,
    Variable,
)
from imitpy.model.network import Network
from imitpy.model.printing import Printer, scaled, sides
from imitpy.model.types import RATIONAL, Rational

STATISTICAL = "only Uppaal's statistical engine can run this model"
_MAX_CONSTANT = 2**30 - 2  # of a bound in Uppaal's zones


class Time:
    """Prints what bears on clocks, with every duration multiplied by `scale` so that it is whole.

    `point` holds the value of each parameter and the first value of each clock.
    """

    def __init__(
        self, job: Job, network: Network, point: Mapping[str, Rational], dates: Iterable[Constraint]
    ) -> None:
        self._job, self._network, self._point = job, network, point
        self._continuous = {*network.parameters, *network.clocks}
        places = [place for automaton in network.automata for place in automaton.locations]
        guards = [guard for place in places for guard in (place.invariant, *(e.guard for e in place.edges))]
        constraints = {*dates, *(constraint for guard in guards for constraint in guard.constraints)}
        updates = walk.statements(all_code(network), network.functions)
        values = [terms.from_linear(s.value, s.factors) for s in updates if isinstance(s, SetClock)]
        values += [terms.from_linear(self._solved(constraint)[2]) for constraint in constraints]
        durations = [*point.values(), *(n for value in set(values) for n in self._durations(value))]
        self.scale: int = math.lcm(*(duration.denominator for duration in durations))
        largest = self.scale * max([0, *durations, *(-duration for duration in durations)])
        if largest > _MAX_CONSTANT:
            raise InexpressibleError(f"the duration {largest}: its limit is {_MAX_CONSTANT:,}")

    def _durations(self, value: Expression) -> Iterator[Rational]:
        atoms, constant = terms.combination(value)
        yield constant
        for atom, coefficient in atoms.items():
            if isinstance(atom, Variable) and atom.name in self._network.parameters:
                yield coefficient * self._point[atom.name]
            elif self._continuous.isdisjoint(terms.names_in(atom)):
                yield coefficient

    def _solved(self, constraint: Constraint) -> tuple[Linear, str, Linear]:
        """The sides of a constraint, with `x` or `x - y` on the left where it can be."""
        left, relation, right = sides(constraint, self._network.clocks)
        numerators, denominator = clear_denominators([coefficient for _, coefficient in left])
        factor = Fraction(denominator, math.gcd(*numerators))
        return scaled(Linear(left), factor), relation, scaled(right, factor)

    def _duration(self, value: Expression, code: Code) -> str:
        atoms, constant = terms.combination(value)
        for atom, coefficient in atoms.items():
            if self._continuous.isdisjoint(terms.names_in(atom)):
                atoms[atom] *= self.scale
            elif coefficient.denominator > 1 and not isinstance(atom, Variable):
                raise FractionError
        return code.sum(terms.Combination(atoms, constant * self.scale))

    def constraint(self, constraint: Constraint, code: Code) -> str:
        left, relation, right = self._solved(constraint)
        clocks = [coefficient for name, coefficient in left.terms if name in self._network.clocks]
        if clocks not in ([], [1], [1, -1]):
            text = Printer(self._network).constraint(constraint)
            self._job.warn(f"`{text}` bounds neither a clock nor a difference of two, so {STATISTICAL}")
        one, other = (self._duration(terms.from_linear(side), code) for side in (left, right))
        return f"{one} {'==' if relation == '=' else relation} {other}"

    def invariant(self, constraint: Constraint, code: Code, *, may_be_negative: bool) -> list[str]:
        """An invariant has no equality. `x >= 0` is left out where it always holds."""
        linear, relation = constraint
        if relation == "=":
            halves = (Constraint(scaled(linear, sign), ">=") for sign in (1, -1))
            return [
                text
                for half in halves
                for text in self.invariant(half, code, may_be_negative=may_be_negative)
            ]
        left, relation, right = self._solved(constraint)
        if len(left.terms) == 1 and left.terms[0][0] in self._network.clocks and relation[0] == ">":
            if relation == ">=" and right == Linear() and not may_be_negative:
                return []
            text = Printer(self._network).constraint(constraint)
            self._job.warn(f"the invariant `{text}` is a lower bound, which Uppaal's manual does not allow")
        return [self.constraint(constraint, code)]

    def assignment(self, update: SetClock, code: Code) -> str:
        value = terms.from_linear(update.value, update.factors)
        atoms, constant = terms.combination(value)
        target = code.expression(Variable(update.clock, RATIONAL))
        read = terms.names_in(value).intersection(self._network.clocks)
        if len(read) > 1:
            self._job.warn(f"clock `{update.clock}` is set from several clocks, so {STATISTICAL}")
            return f"{target} = 1.0 * ({self._duration(value, code)})"
        if read:
            self._job.warn(
                f"clock `{update.clock}` is set from a clock, which Uppaal's manual does not allow"
            )
        elif not atoms and constant < 0:
            self._job.warn(f"clock `{update.clock}` is set below 0, so {STATISTICAL}")
        return f"{target} = {self._duration(value, code)}"

    def rate(self, clock: str, rate: Expression, code: Code) -> str:
        return f"{code.expression(Variable(clock, RATIONAL))}' == {_rate(rate, code)}"


def _rate(rate: Expression, code: Code) -> str:
    if isinstance(rate, Operation):
        condition, then, otherwise = rate.operands
        return f"({code.expression(condition)} ? {_rate(then, code)} : {_rate(otherwise, code)})"
    assert isinstance(rate, Literal) and not isinstance(rate.value, tuple)
    return as_double(rate.value)
