"""Write the BNF in `grammars/` and the parser tables in `imitpy/syntax/tables/` from the grammar rules.

Run it after any change to a rule: `python scripts/export_grammars.py`.
"""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from textwrap import wrap

from ply import yacc

from imitpy.files import write_atomically
from imitpy.syntax.grammar import EOF, Grammar
from imitpy.syntax.grammars.legacy_grammar import MODEL_2_12, MODEL_3_3
from imitpy.syntax.grammars.model_grammar import MODEL
from imitpy.syntax.grammars.property_grammar import PROPERTY

ROOT = Path(__file__).resolve().parent.parent


class GrammarError(Exception):
    """A grammar has a conflict, or a symbol that is undefined or never used."""


def lalr_table(grammar: Grammar) -> str:
    """PLY's table for `grammar`, in the format that `imitpy.syntax.lalr` reads."""
    terminals = sorted({symbol for rule in grammar.rules for symbol in rule.body if not symbol[0].islower()})
    identifiers = {terminal: f"T{number}" for number, terminal in enumerate(terminals)}
    rules = yacc.Grammar(list(identifiers.values()))
    for head, body, _ in grammar.rules:
        rules.add_production(head, [identifiers.get(symbol, symbol) for symbol in body])
    rules.set_start(grammar.rules[0].head)
    if faults := [symbol for symbol, _ in rules.undefined_symbols()] + rules.find_unreachable():
        raise GrammarError(f"{grammar.name}: undefined or unused symbols: {', '.join(faults)}")
    table = yacc.LRGeneratedTable(rules, "LALR")
    symbols = {identifier: terminal for terminal, identifier in identifiers.items()} | {"$end": EOF}
    conflicts = [f"state {state} on {symbols[on]}" for state, on, _ in table.sr_conflicts]
    conflicts += [f"{chosen} against {rejected}" for _, chosen, rejected in table.rr_conflicts]
    if conflicts:
        raise GrammarError(f"{grammar.name}: conflicts: {'; '.join(conflicts)}")
    states = (table.lr_action[state] | table.lr_goto[state] for state in range(len(table.lr_action)))
    return "".join(_table_line(moves, symbols) + "\n" for moves in states)


def _table_line(moves: dict[str, int], symbols: dict[str, str]) -> str:
    """PLY gives a reduction as minus the number of its rule, and counts rules from 1.

    It accepts with the move 0, which the parser takes for a shift of the end of the text.
    """
    groups = defaultdict(list)
    for symbol, move in moves.items():
        groups[move].append(symbols.get(symbol, symbol))
    return "\t".join(
        " ".join([f"~{~move}" if move < 0 else str(move), *sorted(group)])
        for move, group in sorted(groups.items())
    )


def bnf(grammar: Grammar) -> str:
    alternatives = defaultdict(list)
    for head, body, _ in grammar.rules:
        alternatives[head].append(" ".join(map(_bnf_symbol, body)) or '""')
    lines = [f"; The grammar `{grammar.name}`, written by scripts/export_grammars.py. See README.md.", ";"]
    lines += [f'; "{other}" is read as "{usual}"' for other, usual in sorted(grammar.synonyms.items())]
    lines += [";", *(f"; {line}" for line in wrap(f"Reserved: {' '.join(sorted(grammar.reserved))}", 100))]
    for head, bodies in alternatives.items():
        lines += ["", f"<{head}> ::= {bodies[0]}", *(f"{'|':>{len(head) + 6}} {body}" for body in bodies[1:])]
    return "\n".join(lines) + "\n"


def _bnf_symbol(symbol: str) -> str:
    if symbol.startswith("'"):
        return f'"{symbol[1:-1]}"'
    return symbol if symbol.isupper() else f"<{symbol}>"


def generated_files() -> dict[Path, str]:
    files = {}
    for grammar in (MODEL, PROPERTY, MODEL_2_12, MODEL_3_3):
        files[ROOT / "grammars" / f"{grammar.name}.bnf"] = bnf(grammar)
        files[ROOT / "imitpy" / "syntax" / "tables" / f"{grammar.name}.lalr"] = lalr_table(grammar)
    return files


if __name__ == "__main__":
    for path, content in generated_files().items():
        write_atomically(path, content)
