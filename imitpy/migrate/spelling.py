"""The rewritings that each look at one construct of one file."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise

from imitpy.migrate.comments import comment
from imitpy.migrate.document import ModelDocument
from imitpy.migrate.names import is_continuous
from imitpy.syntax.grammars.legacy_grammar import Phrase
from imitpy.syntax.old_syntax import places


def renew_keywords(document: ModelDocument) -> None:
    """Replace what 3.4 still takes, but calls old."""
    for alphabet in document.every("alphabet"):
        document.pieces[alphabet.first] = "actions"
    for word in document.every("invariant_word"):
        document.pieces[word.first] = "invariant"
    for written in document.every("type"):
        if document.tokens[written.first] == "discrete":
            document.pieces[written.first] = "rational"
    for rates in document.every("rates"):
        for part in rates.parts:
            if part.head != "stops_and_flows":
                document.remove(part.first)


def renew_old_syntax(document: ModelDocument, version: str, types: Mapping[str, str]) -> None:
    """Replace what 3.4 rejects, or reads in another way, in a file of 2.12 or 3.3."""
    _renew_operators(document)
    _renew_changes(document)
    _renew_functions(document)
    for term in document.every("term"):
        _renew_term(document, term, version)
    for guard in document.every("guard"):
        _unwrap_linear_terms(document, guard, types)
    for constant in document.every("variable" if version == "2.12" else "derivative"):
        _keep_left_to_right(document, constant.parts[-1])
    _drop_obsolete(document)  # last, so that nothing is written into what it removes


def _drop_obsolete(document: ModelDocument) -> None:
    for phrase in document.every("initially") + document.every("regions"):
        document.remove(phrase.first, phrase.last)
    for phrase in document.every("carto") + document.every("leftovers"):
        comment_out(document, phrase, "3.4 has no such command")


def comment_out(document: ModelDocument, phrase: Phrase, reason: str) -> None:
    document.note(phrase.first, f"{reason}, so it is now a comment")
    document.replace(phrase.first, phrase.last, comment(f" {document.render(phrase.first, phrase.last)} "))


def _renew_operators(document: ModelDocument) -> None:
    for index in places(document.tokens, "<-"):
        document.pieces[index] = "< -"
    for index in places(document.tokens, "&"):
        if document.tokens[index + 1] == "&":
            document.remove(index + 1)
    for operand in document.every("operand"):
        if document.tokens[operand.first] == "<>":
            document.pieces[operand.first] = "not"


def _renew_changes(document: ModelDocument) -> None:
    for change in document.every("change"):
        for part in change.parts[1:-1]:
            if document.word(part) == "'":
                document.remove(part.first)
            elif document.word(part) == "=":
                document.pieces[part.first] = ":="
    for conditional in document.every("conditional"):
        if document.tokens[conditional.last + 1] in (",", ";"):
            document.remove(conditional.last + 1)
        bracketed = [branch for branch in conditional.every("branch") if document.tokens[branch.first] == "("]
        if len(bracketed) == 1 and "else" in document.words(conditional):  # 3.4 wants both or neither
            for bracket in (bracketed[0].first, bracketed[0].last):
                document.pieces[bracket] = "" if document.gaps[bracket] or document.gaps[bracket + 1] else " "


def _renew_functions(document: ModelDocument) -> None:
    for function in document.every("function"):
        document.surround(function.parts[-2].first, function.parts[-2].last, "return ", "")
    for step in document.every("step"):
        if document.tokens[step.first] == "let":
            document.pieces[step.first] = "var"
            document.remove(step.last)
            document.pieces[step.last - 1] += ";"
        elif document.tokens[step.first + 1] == "=":
            document.pieces[step.first + 1] = ":="


def _renew_term(document: ModelDocument, term: Phrase, version: str) -> None:
    """A fraction of integers was one number: `1/2 x` had no `*`, and in 2.12 `a / 2/3` divided by 2/3."""
    words = [document.word(part) for part in term.parts]
    if len(words) > 3 and words[-1][:1].isalpha() and words[-3] in ("/", "*") and words[-2] not in "/*":
        document.pieces[term.parts[-2].last] += " *" if document.gaps[term.last] else "*"
    index = 0
    while version == "2.12" and index + 2 < len(words):
        is_fraction = words[index].isdigit() and words[index + 1] == "/" and words[index + 2].isdigit()
        if is_fraction and index and words[index - 1] == "/":
            document.surround(term.parts[index].first, term.parts[index + 2].last, "(", ")")
        index += 4 if is_fraction else 1


def _unwrap_linear_terms(document: ModelDocument, guard: Phrase, types: Mapping[str, str]) -> None:
    """In a constraint on clocks or parameters, 3.4 takes no parentheses around a term: `x < (2 * p)`."""
    for comparison in guard.every("comparison") if "(" in document.words(guard) else ():
        if not any(is_continuous(types.get(word)) for word in document.words(comparison)):
            continue
        for side in (comparison.parts[0], comparison.parts[-1]):
            for term in side.parts if side.head == "sum" else [side]:
                while term.head == "primary" and document.tokens[term.first] == "(":
                    if term.parts[1].head == "sum":
                        break
                    clash = document.tokens[term.first + 1] == "-" and not document.gaps[term.first]
                    document.pieces[term.first] = " " if clash else ""
                    document.remove(term.last)
                    term = term.parts[1]


def _keep_left_to_right(document: ModelDocument, value: Phrase) -> None:
    """In a constant of 2.12 or a flow of 3.3, `1 + 2 * 3` was 9: no operator came before another."""
    for total in value.every("sum"):
        for previous, operand in pairwise(total.parts):
            if operand.head == "term" and document.word(previous) in ("+", "-"):
                words = [document.word(part) for part in operand.parts]
                end = 2 if words[0].isdigit() and words[1] == "/" and words[2].isdigit() else 0
                if end + 1 < len(words):
                    document.surround(total.first, operand.parts[end].last, "(", ")")
                    document.note(operand.first, "this was read from left to right, so it gets parentheses")
