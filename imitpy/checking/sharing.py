"""Side effects, and the arrays, stacks and queues that several variables may share within an update."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from imitpy.checking.mistakes import MistakeError
from imitpy.checking.scope import Scope, Signature
from imitpy.model import walk
from imitpy.model.code import (
    Assign,
    Block,
    Call,
    Declare,
    Evaluate,
    Expression,
    Function,
    Literal,
    Operation,
    SetClock,
    Variable,
)
from imitpy.model.network import Edge, Network
from imitpy.model.operations import MUTATORS
from imitpy.model.types import Type


def _is_mutable(type_: Type) -> bool:
    return type_.element is not None and (type_.kind != "list" or _is_mutable(type_.element))


def may_share(value: Expression) -> bool:
    """Whether a value may be, or hold, an array, a stack or a queue that a variable holds too."""
    if isinstance(value, Literal) or not _is_mutable(value.type):
        return False
    if not isinstance(value, Operation) or not value.operator.endswith(("collect", "_copy", "_append")):
        return True
    return value.type.element is not None and _is_mutable(value.type.element)


def has_effects(function: Function, signatures: Mapping[str, Signature]) -> bool:
    """Whether a function may change more than its own local variables."""
    block = function.body if function.result is None else (*function.body, Evaluate(function.result))
    outside = set(function.arguments)
    borrowed = set(outside)
    for statement in walk.statements(block):
        if isinstance(statement, SetClock):
            return True
        if isinstance(statement, (Assign, Declare)):
            if not statement.variable.local or statement.variable in outside:
                return True
            if may_share(statement.value):
                borrowed.add(statement.variable)
    for part in walk.expressions(block):
        if isinstance(part, Call) and signatures[part.function].effects:
            return True
        if isinstance(part, Operation) and part.operator in MUTATORS:
            target = part.operands[-1]
            if not (isinstance(target, Variable) and target.local) or target in borrowed:
                return True
    return False


def check_synchronised_updates(scope: Scope, network: Network) -> None:
    """Refuse an array that one edge comes to share and a later edge of the same move changes.

    IMITATOR would change it under both names, while here sharing ends with each edge's update.
    """
    if not any(_is_mutable(discrete.type) for discrete in network.discretes):
        return
    shared: dict[str, set[str]] = {}
    for automaton in network.automata:
        edges: list[tuple[str, Edge]] = [
            (edge.action, edge)
            for one in automaton.locations
            for edge in one.edges
            if edge.action and edge.updates
        ]
        for action, edge in edges:
            if shared.get(action) and (
                both := shared[action] & _globals(_changed(scope, edge.updates, network))
            ):
                message = (
                    f"this edge changes `{min(both)}`, which an earlier automaton shares with another "
                    f"variable on action `{action}`: assign a copy there, as with `array_copy`"
                )
                scope.report.error(MistakeError(message, edge.position))
        for action, edge in edges:
            shared.setdefault(action, set()).update(_globals(_shared(edge.updates, network)))


def _globals(roots: Iterable[Expression]) -> set[str]:
    parts = (part for root in roots for part in walk.subexpressions(root))
    return {
        part.name for part in parts if isinstance(part, Variable) and not part.local and part.type.element
    }


def _shared(block: Block, network: Network) -> Iterator[Expression]:
    for statement in walk.statements(block, network.functions):
        if isinstance(statement, Assign) and not statement.variable.local and may_share(statement.value):
            yield from (statement.variable, statement.value)
    for part in walk.expressions(block, network.functions):
        if isinstance(part, Operation) and part.operator.endswith("_push") and may_share(part.operands[0]):
            yield part.operands[0]


def _changed(scope: Scope, block: Block, network: Network) -> Iterator[Expression]:
    for statement in walk.statements(block, network.functions):
        if isinstance(statement, Assign) and statement.indices:
            yield statement.variable
    for part in walk.expressions(block, network.functions):
        if isinstance(part, Operation) and part.operator in MUTATORS:
            yield part.operands[-1]
        elif isinstance(part, Call) and scope.signatures[part.function].effects:
            yield from filter(may_share, part.arguments)
