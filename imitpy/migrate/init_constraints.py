"""Mends the constraints of an old `init` that IMITATOR 3.4 refuses for what stands on their left.

It takes a lone name there for the variable that the constraint is about. So it refuses a discrete constant
in that place, and an unused variable in any other. A constant declared under `parameter` or `clock` passes.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from imitpy.checking.load import lower
from imitpy.errors import ImitpyError
from imitpy.migrate.document import ModelDocument
from imitpy.migrate.names import declared, is_continuous
from imitpy.syntax.grammars.legacy_grammar import Phrase
from imitpy.syntax.parser import parse_model_text

_MIRRORED = {"<": ">", "<=": ">=", "=": "=", ">=": "<=", ">": "<"}


class Mender:
    """`types` are those of the variables of the model that `documents` make up."""

    def __init__(self, documents: Sequence[ModelDocument], types: Mapping[str, str]) -> None:
        self._documents = documents
        self._types = types
        self._constants = {name: kind for name, kind, valued in declared(documents) if valued}

    def mend(self, document: ModelDocument, conjuncts: Sequence[Phrase]) -> list[Phrase]:
        """Swap the sides where that helps. Return the conjuncts on constants alone, which can go."""
        needless = []
        for conjunct in conjuncts:
            if conjunct.head != "comparison" or document.word(conjunct.parts[1]) not in _MIRRORED:
                continue
            left, _, right = conjunct.parts
            before, after = ([w for w in document.words(side) if w[0].isalpha()] for side in (left, right))
            if left.head != "sum" and before and not is_continuous(self._constants.get(before[0], "clock")):
                if self._constants.keys() >= {*before, *after}:
                    needless.append(conjunct)
                else:
                    self._swap(document, conjunct)
            elif right.head != "sum" and after and not before and self._is_idle(after[0]):
                self._swap(document, conjunct)
        if needless and not self._hold(document, needless):
            false = next(each for each in needless if not self._hold(document, [each]))
            reason = "this is false for the declared constants, so the model has no initial state"
            raise document.refusal(false.first, reason)
        for conjunct in needless:
            text = document.render(conjunct.first, conjunct.last)
            document.note(conjunct.first, f"3.4 refuses `{text}` on constants; it holds, so it is dropped")
        return needless

    def _swap(self, document: ModelDocument, comparison: Phrase) -> None:
        left, relation, right = comparison.parts
        if not all(is_continuous(self._types[word]) for word in document.words(right) if word in self._types):
            # Alone on the left, a discrete variable would get a value instead of being tested.
            document.surround(left.first, left.last, "", " + 0")
            return
        before, after = (document.render(side.first, side.last) for side in (left, right))
        document.replace(left.first, left.last, after)
        document.replace(right.first, right.last, before)
        document.pieces[relation.first] = _MIRRORED[document.word(relation)]

    def _is_idle(self, name: str) -> bool:
        return is_continuous(self._types.get(name)) and name not in self._mentioned

    @cached_property
    def _mentioned(self) -> set[str]:
        """The words of the automata."""
        automata = ((d, automaton) for d in self._documents for automaton in d.every("automaton"))
        return set().union(*(document.words(automaton) for document, automaton in automata))

    def _hold(self, document: ModelDocument, conjuncts: Sequence[Phrase]) -> bool:
        """The checker decides it, in a model that has nothing else but the declarations."""
        lines = (d.render(p.first, p.last) for d in self._documents for p in d.every("declarations"))
        text = (
            f"var {' '.join(lines)} automaton a loc l: invariant True end "
            f"init := loc[a] = l & {' & '.join(document.render(c.first, c.last) for c in conjuncts)};"
        )
        try:
            return not lower(parse_model_text(text)).network.initial
        except ImitpyError:
            return True  # The fault lies in a declaration, where the check of the output reports it.
