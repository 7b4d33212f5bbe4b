"""Typed discrete expressions and statements, and linear terms over clocks and parameters.

Names are resolved and constants are replaced by their values.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast, dataclass_transform

from imitpy.model.types import BOOL, Rational, Type, Value

_Node = TypeVar("_Node")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def _node(cls: type[_Node]) -> type[_Node]:
    """A hashable dataclass that the type checker holds frozen.

    `dataclass` compiles each method that it adds at every start, so it is asked for `__init__` alone.
    """
    cls.__doc__ = cls.__doc__ or cls.__name__
    made: Any = dataclass(slots=True, eq=False, repr=False)(cls)
    names = [one.name for one in fields(made) if one.compare]
    key = attrgetter(*names)
    made.__eq__ = lambda self, other: type(other) is made and key(self) == key(other)
    made.__hash__ = lambda self: hash(key(self))
    made.__repr__ = lambda self: f"{cls.__name__}({', '.join([repr(getattr(self, one)) for one in names])})"
    return cast("type[_Node]", made)


@_node
class Literal:
    value: Value
    type: Type


@_node
class Variable:
    """A global discrete variable, or a local one whose name is unique in its function or update."""

    name: str
    type: Type
    local: bool = False


@_node
class Operation:
    """An operator or a built-in function, under its name in the language.

    `&` and `|` take any number of operands, and `+`, `-`, `*` and `/` two or more, grouped from the left.
    The others are `=>`, `not`, `neg`, the comparisons `<`, `<=`, `=`, `<>`, `>=` and `>`, `index`
    (container, position), `collect` (the elements of a literal array or list) and the built-ins.
    `order.py` says which operand is evaluated first.
    """

    operator: str
    operands: tuple[Expression, ...]
    type: Type


@_node
class Call:
    """A call of one of the network's functions."""

    function: str
    arguments: tuple[Expression, ...]
    type: Type


@_node
class At:
    """True when an automaton is in a location, both given by index. `accepting` is a `|` of these."""

    automaton: int
    location: int
    type: Type = BOOL


Expression: TypeAlias = Literal | Variable | Operation | Call | At

TRUE = Literal(True, BOOL)
FALSE = Literal(False, BOOL)


class Linear(NamedTuple):
    """`sum(coefficient * name) + constant + offset`.

    Each name is a clock or a parameter, and stands once, with a coefficient that is not 0.
    `offset` is a numeric expression over the discrete variables.
    """

    terms: tuple[tuple[str, Rational], ...] = ()
    constant: Rational = 0
    offset: Expression | None = None


class Constraint(NamedTuple):
    """`linear relation 0`, where the relation is `>=`, `>` or `=`."""

    linear: Linear
    relation: str


@_node
class Assign:
    """`variable[indices[0]][indices[1]]... := value`."""

    variable: Variable
    indices: tuple[Expression, ...]
    value: Expression


@_node
class Declare:
    variable: Variable
    value: Expression


@_node
class SetClock:
    """`clock := value`, where each name in `factors` has its coefficient multiplied by an expression.

    The factors have no side effect, and the offset has one only if it is the whole value.
    `computed` tells that the source gave something other than the literal 0. Only the metrics read it.
    """

    clock: str
    value: Linear
    factors: tuple[tuple[str, Expression], ...] = ()
    computed: bool = field(default=False, compare=False)


@_node
class Evaluate:
    """An expression run for its effects."""

    expression: Expression


@_node
class If:
    condition: Expression
    then: Block
    otherwise: Block


@_node
class While:
    condition: Expression
    body: Block


@_node
class For:
    """A loop from `first` to `last` inclusive, with a `step` of 1 or -1."""

    variable: Variable
    first: Expression
    last: Expression
    step: int
    body: Block


Statement: TypeAlias = Assign | Declare | SetClock | Evaluate | If | While | For
Block: TypeAlias = tuple[Statement, ...]


@_node
class Function:
    """`effects` tells that a call may change something other than the function's own variables."""

    name: str
    arguments: tuple[Variable, ...]
    type: Type
    body: Block
    result: Expression | None
    effects: bool = field(default=False, compare=False)
