"""Finds which properties in a folder go with which models."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from imitpy.batch.bundle import with_includes
from imitpy.checking.load import lower
from imitpy.errors import Diagnostic, ImitpyError
from imitpy.syntax import tree
from imitpy.syntax.parser import parse_model_file, parse_property_file

Pair = tuple[Path, Path]


def pairs_under(root: Path, warn: Callable[[Diagnostic], None], by_name: bool = False) -> Iterator[Pair]:
    """Each model with each property beside it that it fits, in `root` and in the folders below.

    A property always goes with the model that it is named after, so that a broken one is not passed over.
    With `by_name`, it then goes with no other.
    """

    def unreadable(error: OSError) -> None:
        warn(Diagnostic(f"cannot read this folder: {error.strerror}", error.filename))

    for folder, below, names in os.walk(root, onerror=unreadable):
        below[:] = sorted(name for name in below if not name.startswith("."))
        files = [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
        models = [file for file in files if file.suffix.lower() == ".imi"]
        properties = [file for file in files if file.suffix.lower() == ".imiprop"]
        pairs = list(_pairs(models, properties, by_name))
        used = {file for pair in pairs for file in pair}
        included = {os.path.normpath(file) for model in models for file, _ in with_includes(model)[1:]}
        for file in properties + (models if properties else []):
            if file not in used and os.path.normpath(file) not in included:
                other = "property" if file in models else "model"
                warn(Diagnostic(f"no {other} beside this file fits it, so it is not run", str(file)))
        yield from pairs


def _pairs(models: Sequence[Path], properties: Sequence[Path], by_name: bool) -> Iterator[Pair]:
    namesakes = {question: _namesake(question, models) for question in properties}
    for model in models:
        fits = _Fitting(model)
        for question, namesake in namesakes.items():
            if namesake == model or (not (by_name and namesake) and fits(question)):
                yield model, question


def _namesake(question: Path, models: Sequence[Path]) -> Path | None:
    """The model with the longest name that starts the property's, as `train` does `train-EF`."""
    name = question.stem + "-"
    named = [model for model in models if name.startswith(tuple(model.stem + mark for mark in "-_. "))]
    return max(named, key=lambda model: len(model.stem), default=None)


class _Fitting:
    """Says whether a property passes the checks together with one model, which it parses once at most."""

    def __init__(self, model: Path) -> None:
        self._path = model
        self._model: tree.Model | None = None
        self._parsed = False

    def __call__(self, question: Path) -> bool:
        try:
            if not self._parsed:
                self._parsed = True
                self._model = parse_model_file(self._path)
            if self._model is not None:
                lower(self._model, parse_property_file(question))
        except ImitpyError:
            return False
        return self._model is not None
