"""Runs the LALR(1) tables that PLY made from a `Grammar` (`scripts/export_grammars.py` writes them).

A table has one line for each state, of groups `target symbol symbol ...` between tabs. The target
is the state to go to, or `~n` for a reduction by rule `n`. A line is read when it is first needed.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, count
from typing import Any, TypeAlias

from imitpy.syntax.grammar import Action, Grammar, Terminal

TABLES = os.path.join(os.path.dirname(__file__), "tables")

# The state that acts, then (None, 0, the next `_Top`) for a shift or (action, length, head) for a reduction.
_Step: TypeAlias = "tuple[_State, Action | None, int, Any]"
# The state under each symbol that has been read, innermost first, as a linked list.
_Stack: TypeAlias = "tuple[_State, _Stack] | None"
Progress: TypeAlias = "tuple[_Top, _Stack]"


class UnexpectedTokenError(Exception):
    def __init__(self, index: int) -> None:
        self.index = index


class _State(dict[str, "_Top"]):
    """A state of the table. It maps each symbol that it can read to the top of the stack after it."""

    def __init__(self, parser: Parser, line: str) -> None:
        self.parser = parser
        groups = (group.split(" ") for group in line.split("\t"))
        self.targets = {symbol: group[0] for group in groups for symbol in group[1:]}

    def __missing__(self, symbol: str) -> _Top:
        top = self[symbol] = _Top(self, self.parser.state(self.targets[symbol]))
        return top


class _Top(dict[str, _Step]):
    """A state with the one under it. It maps each terminal to a step, or raises `KeyError`.

    Knowing both states, it goes through the reductions without an action once and for all: the
    ten that lead from a name to an expression then cost nothing.
    """

    def __init__(self, under: _State, state: _State) -> None:
        self.under = under
        self.state = state

    def __missing__(self, terminal: str) -> _Step:
        state, parser = self.state, self.state.parser
        while (target := state.targets[terminal]).startswith("~"):
            head, body, action = parser.grammar.rules[int(target[1:])]
            if action is not None:
                self[terminal] = (state, action, len(body), head)
                return self[terminal]
            state = parser.state(self.under.targets[head])
        self[terminal] = (state, None, 0, state[terminal])
        return self[terminal]


class Parser:
    """The parser of one grammar. It keeps nothing of the texts that it reads."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        with open(os.path.join(TABLES, f"{grammar.name}.lalr"), encoding="utf-8") as stream:
            self._lines = stream.read().splitlines()
        self._states: dict[str, _State] = {}
        self.start: Progress = (_Top(self.state("0"), self.state("0")), None)

    def state(self, number: str) -> _State:
        if number not in self._states:
            self._states[number] = _State(self, self._lines[int(number)])
        return self._states[number]

    def parse(self, tokens: Sequence[str], first: int, only: Sequence[int] | None = None) -> Any:
        """The value of the start symbol. Tokens get the positions from `first` on.

        With `only`, the tokens at all other positions are skipped.
        """
        if only is None:
            source = self._terminals(tokens, count(first))
        else:
            source = self._terminals([tokens[pos - first] for pos in only], only)
        pending = source
        top = self.start[0]
        states: list[_State] = []
        values: list[Any] = []
        reread = -1
        while True:
            try:
                for terminal, value in pending:
                    state, action, length, after = top[terminal]
                    while action is not None:
                        if length > 1:
                            values[-length:] = (action(*values[-length:]),)
                            del states[1 - length :]
                        elif length:
                            values[-1] = action(values[-1])
                        else:
                            values.append(action())
                            states.append(state)
                        top = states[-1][after]
                        state, action, length, after = top[terminal]
                    states.append(state)
                    values.append(value)
                    top = after
                return values[0]
            except KeyError:
                index = value.pos - first
                reading = self.grammar.second_reading(tokens[index])
                if index == reread or not reading:
                    raise UnexpectedTokenError(index) from None
                reread = index
                pending = chain([(name, node(field, value.pos)) for name, node, field in reading], source)

    def _terminals(self, tokens: Sequence[str], positions: Iterable[int]) -> Iterator[tuple[str, Any]]:
        """The terminal and value of each token. Only distinct tokens run any Python code."""
        names: dict[str, str] = {}
        nodes: dict[str, Any] = {}
        fields: dict[str, object] = {}
        for token in set(tokens):
            names[token], nodes[token], fields[token] = self.grammar.classify(token)
        contents = zip(map(fields.get, tokens), positions, strict=False)
        values: Iterator[Any] = map(tuple.__new__, map(nodes.__getitem__, tokens), contents)
        return zip(map(names.__getitem__, tokens), values, strict=True)

    def read(self, progress: Progress, token: str) -> Progress | None:
        """`progress` after one more token, or None if it cannot come next. No action is run."""
        return self._read(progress, [self.grammar.classify(token)]) or self._read(
            progress, self.grammar.second_reading(token)
        )

    def expected(self, progress: Progress) -> set[str]:
        """The terminals that can come next."""
        candidates = (symbol for symbol in progress[0].state.targets if not symbol[0].islower())
        return {terminal for terminal in candidates if _advance(progress, terminal)}

    @staticmethod
    def _read(progress: Progress, terminals: Sequence[Terminal]) -> Progress | None:
        reached = None
        for terminal, _, _ in terminals:
            if (reached := _advance(reached or progress, terminal)) is None:
                break
        return reached


@cache
def parser_of(grammar: Grammar) -> Parser:
    return Parser(grammar)


def _advance(progress: Progress, terminal: str) -> Progress | None:
    top, stack = progress
    try:
        while True:
            state, action, length, after = top[terminal]
            if action is None:
                return after, (state, stack)
            for _ in range(length):
                assert stack is not None
                state, stack = stack
            top, stack = state[after], (state, stack)
    except KeyError:
        return None
