"""A region for other readers than IMITATOR's: on one line, in LaTeX and in SMT-LIB."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from imitpy.geometry.rows import Row
from imitpy.results.canonical import disjuncts
from imitpy.results.numerals import numeral
from imitpy.results.text import sides

if TYPE_CHECKING:
    from imitpy.geometry.region import Region

_LATEX_RELATIONS = {">=": r"\geq", "<=": r"\leq"}
_LATEX_ESCAPES = str.maketrans({character: f"\\{character}" for character in "_#$%&{}"})
# What SMT-LIB reserves or its theories of reals define. Quoting does not set such a name apart.
_SMT_TAKEN = re.compile(
    "BINARY|DECIMAL|HEXADECIMAL|NUMERAL|STRING|_|abs|and|as|assert|distinct|div|echo|exists|exit|false|"
    "forall|is_int|ite|lambda|let|match|mod|not|or|par|pop|push|reset|to_int|to_real|true|xor"
)


def inline_text(region: Region, names: Sequence[str]) -> str:
    """Such as `0 <= p < 1/2 & p + 1 > q OR p = 3`, which `parse_constraint` reads back."""
    listed = disjuncts(region)
    conjunctions = [" & ".join(" ".join(words) for words in comparisons(rows, names, "*")) for rows in listed]
    return " OR ".join(conjunctions) if listed and all(listed) else str(bool(listed))


def latex(region: Region, names: Sequence[str]) -> str:
    """A formula for math mode, without the dollar signs. It needs no package."""
    listed = disjuncts(region)
    if not listed or not all(listed):
        return r"\top" if listed else r"\bot"
    symbols = [_latex_name(name) for name in names]
    conjunctions = []
    for rows in listed:
        atoms = [" ".join(map(_latex_word, words)) for words in comparisons(rows, symbols, r"\,")]
        text = r" \land ".join(atoms)
        conjunctions.append(f"({text})" if len(atoms) > 1 and len(listed) > 1 else text)
    return r" \lor ".join(conjunctions)


def smtlib(region: Region, names: Sequence[str]) -> str:
    """A declaration for each parameter and one assertion, in the logic QF_LRA.

    A name that SMT-LIB has taken, such as `let`, gets a `!` after it.
    """
    symbols = [_smt_name(name) for name in names]
    conjunctions = [
        _apply("and", [_smt_row(row, symbols) for row in rows], "true") for rows in disjuncts(region)
    ]
    declarations = "".join(f"(declare-const {symbol} Real)\n" for symbol in symbols)
    return f"{declarations}(assert {_apply('or', conjunctions, 'false')})\n"


def comparisons(rows: Sequence[Row], names: Sequence[str], times: str) -> list[list[str]]:
    """The words of each comparison. The two bounds of a parameter make one chain."""
    found: list[list[str]] = []
    for row in rows:
        terms = list(row.terms(names))
        if len(terms) > 1:
            left, right = sides(row, names, times)
            turned = terms[0][1] < 0
            found.append([right, _turned(row.relation), left] if turned else [left, row.relation, right])
            continue
        [(name, coefficient)] = terms
        bound = numeral(Fraction(-row.constant, coefficient))
        words = [name, row.relation if coefficient > 0 else _turned(row.relation), bound]
        if found and found[-1][0] == name:  # its lower bound, which comes first
            _, relation, lower = found.pop()
            words = [lower, _turned(relation), *words]
        found.append(words)
    return found


def _turned(relation: str) -> str:
    return relation.replace(">", "<")


def _latex_name(name: str) -> str:
    return name if len(name) == 1 and name.isalpha() else rf"\mathit{{{name.translate(_LATEX_ESCAPES)}}}"


def _latex_word(word: str) -> str:
    above, slash, below = word.partition("/")
    if slash:
        return rf"{'-' * above.startswith('-')}\frac{{{above.lstrip('-')}}}{{{below}}}"
    return _LATEX_RELATIONS.get(word, word)


def _smt_name(name: str) -> str:
    if _SMT_TAKEN.fullmatch(name):
        return f"{name}!"
    return name if name.isascii() and name.isidentifier() else f"|{name}|"


def _smt_row(row: Row, symbols: Sequence[str]) -> str:
    def side(sign: int) -> str:
        terms = [
            symbol if abs(c) == 1 else f"(* {numeral(abs(c))} {symbol})"
            for symbol, c in row.terms(symbols)
            if c * sign > 0
        ]
        return _apply("+", terms + [numeral(abs(row.constant))] * (row.constant * sign > 0), "0")

    return f"({row.relation} {side(1)} {side(-1)})"


def _apply(operator: str, operands: Sequence[str], neutral: str) -> str:
    if len(operands) > 1:
        return f"({operator} {' '.join(operands)})"
    return operands[0] if operands else neutral
