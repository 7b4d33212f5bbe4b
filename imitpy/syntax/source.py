"""The texts that a tree was read from, and the way from a position back to a line and column."""

from __future__ import annotations

from functools import cached_property

from imitpy.errors import Diagnostic
from imitpy.syntax.lexer import token_spans, tokenize


class SourceFile:
    """One decoded text, whose lines end in "\\n". Its tokens have the positions from `first` on."""

    def __init__(self, name: str, text: str, first: int = 0) -> None:
        self.name = name
        self.text = text
        self.first = first
        self._spans: list[tuple[int, int]] = []
        self._line_starts: list[int] = []

    @cached_property
    def tokens(self) -> list[str]:
        return tokenize(self.text)

    def span(self, pos: int) -> tuple[int, int]:
        """The offsets of the token at `pos`. They are found on demand, so parsing pays nothing for them."""
        if not self._spans:
            self._spans = token_spans(self.text)
        return self._spans[min(max(pos - self.first, 0), len(self._spans) - 1)]

    def at_offset(self, offset: int, message: str) -> Diagnostic:
        from bisect import bisect_right

        if not self._line_starts:
            self._line_starts = [0]
            for line in self.text.split("\n"):
                self._line_starts.append(self._line_starts[-1] + len(line) + 1)
        number = bisect_right(self._line_starts, offset)
        start, end = self._line_starts[number - 1 : number + 1]
        return Diagnostic(message, self.name, number, offset - start + 1, self.text[start : end - 1])

    def diagnostic(self, pos: int, message: str) -> Diagnostic:
        return self.at_offset(self.span(pos)[0], message)


class Sources:
    """The files of one model or property. The first is the one that the user named."""

    def __init__(self) -> None:
        self.files: list[SourceFile] = []

    @property
    def name(self) -> str:
        return self.files[0].name

    def add(self, name: str, text: str) -> SourceFile:
        """Register a text under positions that no other has: it has fewer tokens than characters + 1."""
        first = self.files[-1].first + len(self.files[-1].text) + 1 if self.files else 0
        self.files.append(SourceFile(name, text, first))
        return self.files[-1]

    def file_of(self, pos: int) -> SourceFile:
        from bisect import bisect_right

        return self.files[max(bisect_right(self.files, pos, key=lambda file: file.first) - 1, 0)]

    def diagnostic(self, pos: int, message: str) -> Diagnostic:
        """`message`, placed at the node whose `pos` is given."""
        return self.file_of(pos).diagnostic(pos, message)
