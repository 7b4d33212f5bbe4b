"""Collects what is wrong with a model, so that one run reports it all."""

from __future__ import annotations

from collections.abc import Container, Iterable
from itertools import islice

from imitpy.errors import Diagnostic, ModelError
from imitpy.suggestions import did_you_mean
from imitpy.syntax.source import Sources

_MAX_SHOWN = 50
_MAX_CANDIDATES = 2_000


class MistakeError(Exception):
    """A fault at one node, raised up to the nearest part of the model that stands on its own.

    One without a message follows from a mistake that is already reported. The nearest of the
    `candidates` to the name `wanted` is suggested.
    """

    def __init__(
        self,
        message: str,
        pos: int,
        wanted: str = "",
        candidates: Iterable[str] = (),
        category: str = ModelError.category,
    ) -> None:
        self.message = message
        self.pos = pos
        self.wanted = wanted
        self.candidates = candidates
        self.category = category

    def explained(self) -> str:
        if not self.wanted:
            return self.message
        return self.message + did_you_mean(self.wanted, islice(self.candidates, _MAX_CANDIDATES), 0.5)


class Report:
    """The errors and warnings so far. Positions are read against the `sources` of the moment.

    An error may have `owners`: the variable and the function whose removal takes the faulty code away.
    IMITATOR does not check what it removes, so such an error is only a warning if an owner is unused.
    """

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self._errors: dict[tuple[int, int, str], tuple[MistakeError, Sources, list[tuple[str, ...]]]] = {}
        self._warnings: dict[tuple[int, int, str], Sources] = {}

    def error(self, mistake: MistakeError, *owners: str) -> None:
        if mistake.message:
            key = (id(self.sources), mistake.pos, mistake.message)
            self._errors.setdefault(key, (mistake.with_traceback(None), self.sources, []))[2].append(owners)

    def warn(self, message: str, pos: int) -> None:
        self._warnings[id(self.sources), pos, message] = self.sources

    def has_errors(self) -> bool:
        """Whether an error is reported that no removal can take away."""
        return any(() in cases for _, _, cases in self._errors.values())

    def refusal(self, message: str, pos: int) -> ModelError:
        """An error after which checking does not go on."""
        return ModelError(self.sources.diagnostic(pos, message))

    def close(self, used: Container[str]) -> tuple[Diagnostic, ...]:
        """Raise the errors, in the order of the text, or else return the warnings."""
        errors: list[tuple[MistakeError, Sources]] = []
        harmless: list[tuple[MistakeError, Sources]] = []
        for mistake, sources, cases in self._errors.values():
            matters = any(all(owner in used for owner in owners) for owners in cases)
            (errors if matters else harmless).append((mistake, sources))
        if errors:
            errors.sort(key=lambda error: (error[1] is not self.sources, error[0].pos))
            shown = [s.diagnostic(mistake.pos, mistake.explained()) for mistake, s in errors[:_MAX_SHOWN]]
            categories = {mistake.category for mistake, _ in errors}
            category = categories.pop() if len(categories) == 1 else None
            raise ModelError(*shown, *_remainder(len(errors), "errors"), category=category)
        notes = [
            (s, m.pos, f"ignored, as nothing depends on it: {m.explained()}")
            for m, s in harmless[:_MAX_SHOWN]
        ]
        notes += [(sources, pos, message) for (_, pos, message), sources in self._warnings.items()]
        shown = [sources.diagnostic(pos, message) for sources, pos, message in notes[:_MAX_SHOWN]]
        return (*shown, *_remainder(len(harmless) + len(self._warnings), "warnings"))


def _remainder(count: int, what: str) -> list[Diagnostic]:
    return [Diagnostic(f"{count - _MAX_SHOWN:,} more {what} are not shown")] if count > _MAX_SHOWN else []
