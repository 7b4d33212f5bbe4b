"""A text that is edited token by token, so that all that no edit touches stays as it was."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping

from imitpy.errors import Diagnostic, ImitpyError
from imitpy.syntax import lexer
from imitpy.syntax.complaints import explain
from imitpy.syntax.grammar import Grammar
from imitpy.syntax.lalr import UnexpectedTokenError, parser_of
from imitpy.syntax.legacy_grammar import TOKEN, Phrase
from imitpy.syntax.source import SourceFile

_ODD_SPACE = re.compile(rf"(?![ \t\n])[{lexer.SPACE}]")


class MigrationError(ImitpyError):
    """A file cannot be migrated with its meaning."""


class Document:
    """Token `i` was `tokens[i]`, is now written `pieces[i]`, and follows the spaces and comments `gaps[i]`.

    `notes` tell the user of each change that is more than a change of spelling.
    """

    def __init__(self, name: str, text: str) -> None:
        self.file = SourceFile(name, text)
        self.tokens = lexer.tokenize(text)
        self.pieces = list(self.tokens)
        self.gaps: list[str] = []
        self.notes: list[Diagnostic] = []
        offset = 0
        for start, end in lexer.token_spans(text)[:-1]:
            self.gaps.append(_plain(text[offset:start]))
            offset = end
        self.gaps.append(_plain(text[offset:]))

    def render(self, first: int, last: int, renamed: Mapping[str, str] | None = None, keep: int = 0) -> str:
        """The text of tokens `first` to `last`. Names are `renamed`, but for the first `keep` tokens."""
        parts = []
        for index in range(first, last + 1):
            piece, token = self.pieces[index], self.tokens[index]
            if renamed and token in renamed and index >= first + keep:
                piece = piece.replace(token, renamed[token])
            parts += [self.gaps[index], piece]
        return "".join(parts[1:]).strip()

    def text(self) -> str:
        return "".join(gap + piece for gap, piece in zip(self.gaps, self.pieces, strict=True))

    def remove(self, first: int, last: int | None = None) -> None:
        """Take tokens out, each with the spaces before it. Comments stay."""
        last = first if last is None else last
        for index in range(first, last + 1):
            self.gaps[index], self.pieces[index] = self.gaps[index].rstrip(), ""
        if not self.gaps[last + 1] and self.pieces[last + 1][:1].isalnum():
            self.gaps[last + 1] = " "

    def replace(self, first: int, last: int, text: str) -> None:
        """Put `text` in place of tokens, and of the comments between them."""
        self.pieces[first : last + 1] = [text] + [""] * (last - first)
        self.gaps[first + 1 : last + 1] = [""] * (last - first)

    def surround(self, first: int, last: int, before: str, after: str) -> None:
        self.pieces[first] = before + self.pieces[first]
        self.pieces[last] += after

    def line_break(self, index: int) -> str:
        """A new line indented like token `index` if that starts a line, and otherwise a space."""
        _, newline, indentation = self.gaps[index].rpartition("\n")
        return newline + indentation if newline and not indentation.strip() else " "

    def note(self, index: int, message: str) -> None:
        self.notes.append(self.file.diagnostic(index, message))

    def refusal(self, index: int, message: str) -> MigrationError:
        return MigrationError(self.file.diagnostic(index, message))


class ModelDocument(Document):
    """A model, or a part of one, read with the grammar of one version. Raises `MigrationError`."""

    def __init__(self, name: str, text: str, grammar: Grammar) -> None:
        super().__init__(name, text)
        self.grammar = grammar
        self._phrases: dict[str, list[Phrase]] = defaultdict(list)
        try:
            root = parser_of(grammar).parse(self.tokens, 0)
        except UnexpectedTokenError as error:
            raise MigrationError(explain(parser_of(grammar), self.file, self.tokens, error.index)) from None
        for phrase in root.walk() if root else ():
            if phrase.head != TOKEN:
                self._phrases[phrase.head].append(phrase)

    def every(self, head: str) -> list[Phrase]:
        """The phrases of one kind, in the order of the text."""
        return self._phrases[head]

    def word(self, phrase: Phrase) -> str:
        """The token, if `phrase` is one token."""
        return self.tokens[phrase.first] if phrase.first == phrase.last else ""

    def words(self, phrase: Phrase) -> list[str]:
        return self.tokens[phrase.first : phrase.last + 1]

    def includes(self) -> list[Phrase]:
        return [section for section in self.every("section") if self.tokens[section.first] == "#include"]


def split_line_end(gap: str) -> tuple[str, str]:
    """The comments of a gap that end the line of the token before it, and the rest of the gap."""
    line, newline, rest = gap.partition("\n")
    if newline and lexer.tokenize(line) == [lexer.END]:
        return line.rstrip(), newline + rest
    return "", gap


def _plain(gap: str) -> str:
    """IMITATOR takes no white space but spaces, tabs and line feeds, outside comments."""
    if not _ODD_SPACE.search(gap):
        return gap
    pieces, offset = [], 0
    while (start := gap.find("(*", offset)) >= 0:
        end = lexer.comment_end(gap, start) or len(gap)
        pieces += [_ODD_SPACE.sub(" ", gap[offset:start]), gap[start:end]]
        offset = end
    return "".join([*pieces, _ODD_SPACE.sub(" ", gap[offset:])])
