"""The order in which operands are evaluated, which shows when they have side effects.

It is IMITATOR's. The arguments of a call, the elements of a literal and the factors of a product go from the
left. Sums, comparisons and indexing go from the right.
"""

from __future__ import annotations

from collections.abc import Mapping

from imitpy.model.code import Call, Expression, Function, Operation
from imitpy.model.operations import COMPARISONS, MUTATORS
from imitpy.model.walk import subexpressions

CONNECTIVES = frozenset(("&", "|", "=>"))
FROM_THE_RIGHT = frozenset(("+", "-", "index", *COMPARISONS, *CONNECTIVES))


def has_effects(expression: Expression, functions: Mapping[str, Function]) -> bool:
    """Whether evaluating it may change a variable, a clock, or an array, stack or queue."""
    return any(
        functions[part.function].effects
        if isinstance(part, Call)
        else isinstance(part, Operation) and part.operator in MUTATORS
        for part in subexpressions(expression)
    )


def stops_early(connective: Operation, functions: Mapping[str, Function]) -> bool:
    """Whether a `&`, `|` or `=>` goes from the left, and no further than it must.

    IMITATOR evaluates every operand, from the right. Without side effects that gives the same value or an
    error, so it is followed only where there is one.
    """
    return not has_effects(connective, functions)
