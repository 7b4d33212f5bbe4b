"""Spells out the order of operands with side effects, for the formats that have another order or none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from imitpy.checking.scope import Footprint
from imitpy.checking.side_effects import footprint_of, interfere
from imitpy.export.lowering.identifiers import Names
from imitpy.export.writing import InexpressibleError
from imitpy.model import walk
from imitpy.model.code import (
    Assign,
    Block,
    Call,
    Declare,
    Evaluate,
    Expression,
    For,
    Function,
    If,
    Literal,
    Operation,
    Statement,
    Variable,
    While,
)
from imitpy.model.network import Guard, Network
from imitpy.model.order import CONNECTIVES, FROM_THE_RIGHT, has_effects
from imitpy.model.rewriting import Rewriter


def sequenced(network: Network) -> Network:
    """The same network, in which operands may be evaluated in any order, and a connective may stop early.

    Operands that affect each other are first computed into local variables, one statement each.
    """
    if not any(function.effects for function in network.functions):
        return network  # stacks and queues aside, which no such format has
    return _Sequencer(network).network(network)


class _Sequencer(Rewriter):
    def __init__(self, network: Network) -> None:
        self._names = Names(network)
        self._functions = {function.name: function for function in network.functions}
        self._calls: dict[str, Footprint] = {}
        for function in network.functions:
            self._calls[function.name] = footprint_of(function, self._calls)
        self._done: list[Statement] = []  # of the block being rewritten

    def guard(self, guard: Guard) -> Guard:
        return guard

    def function(self, function: Function) -> Function:
        if function.result is None:
            return replace(function, body=self.block(function.body))
        *body, last = self.block((*function.body, Evaluate(function.result)))
        assert isinstance(last, Evaluate)
        return replace(function, body=tuple(body), result=last.expression)

    def block(self, block: Block) -> Block:
        outer, self._done = self._done, []
        for statement in block:
            self._done.append(self.statement(statement))
        done, self._done = self._done, outer
        return tuple(done)

    def statement(self, statement: Statement) -> Statement:
        match statement:
            case Assign(variable, indices, value) if indices:
                inner = walk.statements(tuple(map(Evaluate, (value, *indices))), self._functions.values())
                if any(isinstance(s, Assign) and s.variable == variable and not s.indices for s in inner):
                    raise InexpressibleError(f"a call that replaces `{variable.name}` as an element is set")
                value, *subscripts = self._in_turn((value, *indices))
                return Assign(variable, tuple(subscripts), value)
            case For(variable, first, last, step, body):
                first, last = self._in_turn((first, last))
                return For(variable, first, last, step, self.block(body))
            case While(condition, body):
                start = len(self._done)
                condition = self.expression(condition)
                return While(condition, (*self.block(body), *self._done[start:]))
            case If(condition, then, otherwise):
                return If(self.expression(condition), self.block(then), self.block(otherwise))
        return super().statement(statement)

    def expression(self, expression: Expression) -> Expression:
        if not has_effects(expression, self._functions):
            return expression
        if isinstance(expression, Call):
            return replace(expression, arguments=self._in_turn(expression.arguments))
        assert isinstance(expression, Operation)
        operator, operands = expression.operator, expression.operands
        if operator not in FROM_THE_RIGHT:
            return replace(expression, operands=self._in_turn(operands))
        skippable = operator in CONNECTIVES and any(has_effects(o, self._functions) for o in operands[1:])
        return replace(expression, operands=self._in_turn(operands[::-1], always=skippable)[::-1])

    def _in_turn(self, operands: Sequence[Expression], *, always: bool = False) -> tuple[Expression, ...]:
        """The operands, given in their order of evaluation. The last needs no variable."""
        if not (always or interfere(operands, self._calls)):
            return tuple(map(self.expression, operands))
        stored = [self._stored(self.expression(operand)) for operand in operands[:-1]]
        return (*stored, self.expression(operands[-1]))

    def _stored(self, value: Expression) -> Expression:
        if isinstance(value, Literal):
            return value
        variable = Variable(self._names.fresh("operand"), value.type, local=True)
        self._done.append(Declare(variable, value))
        return variable
