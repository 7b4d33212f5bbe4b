"""Makes property files: from the property in a 2.12 model, a `.pi0`, a `.v0`, or an older `.imiprop`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from imitpy.errors import ParseError
from imitpy.migrate.comments import modernise_comments
from imitpy.migrate.document import Document, ModelDocument, Text
from imitpy.migrate.names import KEYWORDS
from imitpy.migrate.spelling import comment_out
from imitpy.syntax import tree
from imitpy.syntax.grammars.legacy_grammar import MODEL_3_3, Phrase
from imitpy.syntax.grammars.property_grammar import PROPERTY
from imitpy.syntax.lexer import END, tokenize
from imitpy.syntax.parser import parse_property_text

# The suffix of a source, how the name of its output ends, and the algorithm that it was given to.
VALUATION_FILES = {".pi0": ("-IM.imiprop", "IM"), ".v0": ("-BC.imiprop", "BCcover")}

_COMMANDS = ("question", "optimum", "projection")


def inline_keywords(document: ModelDocument) -> set[str]:
    """The names in the property of a model that are keywords in a property file."""
    words = {word for head in _COMMANDS for phrase in document.every(head) for word in document.words(phrase)}
    return (words & KEYWORDS) - document.grammar.terminals.keys()


def take_inline_property(documents: Sequence[ModelDocument]) -> str | None:
    """Remove the property, `minimize` and `projectresult` from a model, and return their new file."""
    found: dict[str, tuple[ModelDocument, Phrase]] = {}
    for document in documents:
        for head in _COMMANDS:
            for phrase in document.every(head):
                if found.setdefault(head, (document, phrase))[1] is not phrase:
                    raise document.refusal(phrase.first, "a model may have only one such command")
    text = _property_text(found) if "question" in found else None
    for document, phrase in found.values():
        if text is None:
            comment_out(document, phrase, "the model has no property for this to apply to")
        else:
            document.remove(phrase.first, phrase.last)
    return text


def _property_text(found: dict[str, tuple[ModelDocument, Phrase]]) -> str:
    document, question = found["question"]
    pattern = question.part("pattern")
    body = pattern or question.parts[3]
    query, arguments = "pattern" if pattern else "AGnot", document.render(body.first, body.last)
    if "optimum" in found:
        holder, optimum = found["optimum"]
        word, _, parameter, *_ = holder.words(optimum)
        if pattern:
            raise holder.refusal(optimum.first, f"3.4 cannot `{word}` a parameter over a pattern")
        query, arguments = "EFpmin" if word == "minimize" else "EFpmax", f"{arguments}, {parameter}"
    text = f"property := #synth {query}({arguments});\n"
    if "projection" in found:
        holder, projection = found["projection"]
        text += f"\n{holder.render(projection.first, projection.parts[3].last)};\n"
    return text


class PropertyDocument(Document):
    """A property file, or a valuation to be made one. `clashes` are the names that are now keywords."""

    def __init__(self, name: str, text: str, suffix: str) -> None:
        is_valuation = suffix in VALUATION_FILES and tokenize(text)[0] != "property"
        super().__init__(Text(name, modernise_comments(text) if is_valuation else text))
        if is_valuation:
            self._opening = f"property := #synth {VALUATION_FILES[suffix][1]}("
            self.clashes = [index for index, token in enumerate(self.tokens) if token in KEYWORDS]
        else:
            self._opening = ""
            parsed = self._parsed()
            names = _names([parsed.query, parsed.projection])
            self.clashes = sorted({name.pos for name in names if self.tokens[name.pos] in KEYWORDS})
            self._arrays = [name.pos for name in _indexed(list(parsed.query.predicates))]

    def finish(self) -> str:
        """The text of the property file. Call it once, after renaming."""
        if self._opening:
            if self.tokens == [END]:
                raise self.refusal(0, "this file gives no parameter a value")
            # On one line with the first value, a fault is reported on the line that it has in the source.
            parse_property_text(f"{self._opening}{self.text()}\n)", self.file.name)
            self._keep_divisions()
            above, newline, indentation = self.gaps[0].rpartition("\n")
            if indentation.strip():
                above, newline, indentation = self.gaps[0].rstrip(), "\n", ""
            self.gaps[0] = f"{above}{newline}{self._opening}\n{indentation}"
            return f"{self.text().rstrip()}\n);\n"
        for index, token in enumerate(self.tokens):
            if token == "<-" and self.tokens[index - 1] != "property":
                self.pieces[index] = "< -"
        for index in self._arrays:
            if self.tokens[index + 1] == "[":  # 3.4 takes a leading `a[0]` for an automaton
                self.surround(index, index, "(", ")")
        return self.text()

    def _keep_divisions(self) -> None:
        """After an integer and `/`, 3.4 reads a fraction of two integers, or fails."""
        for index, token in enumerate(self.tokens):
            if token.isdigit() and self.tokens[index + 1] == "/":
                divisor, after = self.tokens[index + 2 : index + 4]
                if not divisor.isdigit() or "/" in (self.tokens[index - 1], after):
                    self.surround(index, index, "(", ")")

    def _parsed(self) -> tree.Property:
        try:
            return parse_property_text(self.file.text, self.file.name)
        except ParseError as error:
            later = PROPERTY.reserved - MODEL_3_3.reserved
            spelt = (f"{token}_" if token in later else token for token in self.tokens)
            text = "".join(gap + token for gap, token in zip(self.gaps, spelt, strict=True))
            try:
                return parse_property_text(text, self.file.name)
            except ParseError:
                raise error from None


def _names(waiting: list[object]) -> Iterator[tree.Name]:
    while waiting:
        node = waiting.pop()
        if isinstance(node, tree.Name):
            yield node
        elif isinstance(node, (tuple, list)):
            waiting += node


def _indexed(waiting: list[object]) -> Iterator[tree.Name]:
    """The arrays and lists whose elements some predicates read."""
    while waiting:
        node = waiting.pop()
        if isinstance(node, tree.Index) and isinstance(node.base, tree.Name):
            yield node.base
        if isinstance(node, (tuple, list)) and not isinstance(node, tree.InLocation):
            waiting += node
