"""Fixes parameters to values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from imitpy.checking.expressions import connect
from imitpy.checking.inference import build
from imitpy.errors import UsageError
from imitpy.model.code import FALSE, TRUE, Constraint, Expression, Linear, Literal, SetClock, Statement
from imitpy.model.network import Guard, Network
from imitpy.model.operations import bounded, divide
from imitpy.model.printing import MIRRORED, as_multiple
from imitpy.model.rewriting import Rewriter
from imitpy.model.types import BOOL, RATIONAL, Rational


def instantiate(network: Network, values: Mapping[str, Rational]) -> Network:
    """`network` without the parameters in `values`, each of which is replaced by its value.

    Values that break the initial constraint leave it unsatisfiable. Any other name is a `UsageError`.
    """
    for name in values:
        if name not in network.parameters:
            known = f"those are {', '.join(network.parameters)}" if network.parameters else "it has none"
            raise UsageError(f"`{name}` is not one of the parameters that the model uses ({known})")
    if not values:
        return network
    substitution = _Substitution(values)
    condition, initial = substitution.guard(Guard(TRUE, network.initial))
    return replace(
        substitution.network(network),
        parameters=tuple(name for name in network.parameters if name not in values),
        initial=initial if condition == TRUE else (Constraint(Linear((), -1), ">="),),
    )


def substituted(linear: Linear, values: Mapping[str, Rational]) -> Linear:
    """`linear` with each name in `values` replaced by its value."""
    shift = sum(coefficient * values[name] for name, coefficient in linear.terms if name in values)
    terms = tuple(term for term in linear.terms if term[0] not in values)
    return Linear(terms, bounded(linear.constant + shift), linear.offset)


def settled(conditions: Iterable[Expression], constraints: Iterable[Constraint]) -> Guard:
    """The guard of these conjuncts, in which a constraint that has no term left is a condition."""
    parts, kept = list(conditions), []
    for constraint in constraints:
        terms, constant, offset = constraint.linear
        if terms:
            kept.append(constraint)
        else:
            multiple, left = as_multiple(offset or Literal(0, RATIONAL))
            relation = MIRRORED[constraint.relation] if multiple < 0 else constraint.relation
            parts.append(build(relation, (left, Literal(divide(-constant, multiple), RATIONAL)), BOOL))
    if FALSE in parts:
        return Guard(FALSE)
    return Guard(connect("&", [part for part in parts if part != TRUE]), tuple(kept))


class _Substitution(Rewriter):
    def __init__(self, values: Mapping[str, Rational]) -> None:
        self._values = values

    def expression(self, expression: Expression) -> Expression:
        return expression

    def linear(self, linear: Linear) -> Linear:
        return substituted(linear, self._values)

    def guard(self, guard: Guard) -> Guard:
        condition, constraints = super().guard(guard)
        return settled((condition,), constraints)

    def statement(self, statement: Statement) -> Statement:
        if isinstance(statement, SetClock) and statement.factors:
            statement = self._without_fixed_factors(statement)
        return super().statement(statement)

    def _without_fixed_factors(self, update: SetClock) -> SetClock:
        """A fixed parameter times a discrete expression becomes part of the offset."""
        terms, constant, offset = update.value
        coefficients, factors = dict(terms), dict(update.factors)
        for name in sorted(factors.keys() & self._values.keys()):
            multiple, scale = as_multiple(factors.pop(name))
            value = Literal(bounded(multiple * coefficients.pop(name) * self._values[name]), RATIONAL)
            product = build("*", (value, scale), RATIONAL)
            offset = product if offset is None else build("+", (offset, product), RATIONAL)
        linear = Linear(tuple(coefficients.items()), constant, offset)
        return replace(update, value=linear, factors=tuple(factors.items()))
