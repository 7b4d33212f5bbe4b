"""Migrates files and folders: what goes where, the check of each output, and the report."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile

from imitpy.checking.load import lower
from imitpy.errors import Diagnostic, FileError, ImitpyError
from imitpy.files import write_atomically
from imitpy.migrate import names
from imitpy.migrate.document import MigrationError
from imitpy.migrate.models import Context, Output, migrate_model
from imitpy.migrate.property_files import VALUATION_FILES, PropertyDocument
from imitpy.migrate.versions import GRAMMARS, read_as
from imitpy.syntax import tree
from imitpy.syntax.decoding import read_text
from imitpy.syntax.parser import parse_model_text, parse_property_text

UNCHANGED, MIGRATED, REFUSED = "unchanged", "migrated", "refused"

_PROPERTY_SUFFIXES = (".imiprop", *VALUATION_FILES)


@dataclass
class Entry:
    """What becomes of one source. A model's `outputs` also hold its property and its includes."""

    source: str
    path: str
    outputs: list[Output] = field(default_factory=list)
    reasons: tuple[Diagnostic, ...] = ()

    def by_source(self) -> dict[str, list[Output]]:
        grouped = defaultdict(list)
        for output in self.outputs:
            grouped[output.source].append(output)
        return grouped

    def refuse(self, error: ImitpyError) -> None:
        self.outputs, self.reasons = [], error.diagnostics


def plan(sources: Sequence[str], out: str | None, version: str | None) -> list[Entry]:
    """Migrate and check all of `sources` in memory. `version` applies where a text does not tell its own."""
    entries = _find(sources, out)
    destinations = {os.path.realpath(entry.source): entry.path for entry in entries if not entry.reasons}
    folders = defaultdict(list)
    for entry in entries:
        if not entry.reasons:
            folders[os.path.dirname(entry.path)].append(entry)
    included: dict[str, list[Entry]] = defaultdict(list)
    for members in folders.values():
        _Folder(members, destinations, included).migrate(version)
    entries = _share_out(entries, included)
    _refuse_overwrites(entries, out, {*destinations, *included})
    return entries


def write(entries: Sequence[Entry], out: str) -> None:
    """Write the outputs under `out`. An entry that cannot be written becomes a refused one."""
    for entry in entries:
        try:
            for output in entry.outputs:
                target = os.path.join(out, output.path)
                try:
                    os.makedirs(os.path.dirname(target), exist_ok=True)
                except OSError as error:
                    raise FileError(Diagnostic(f"cannot make its folder: {error.strerror}", target)) from None
                write_atomically(target, output.text)
        except FileError as error:
            entry.refuse(error)


def status_of(outputs: Sequence[Output]) -> str:
    """The status of the source that `outputs` come from."""
    with suppress(OSError), open(outputs[0].source, "rb") as stream:
        if len(outputs) == 1 and stream.read() == outputs[0].text.encode():
            return UNCHANGED
    return MIGRATED


def _find(sources: Sequence[str], out: str | None) -> list[Entry]:
    """A file goes to the top of the output folder, and a folder's files keep their places within it."""
    entries: dict[str, Entry] = {}
    for source in sources:
        for entry in (
            _walk(source, out) if os.path.isdir(source) else [Entry(source, os.path.basename(source))]
        ):
            entries.setdefault(os.path.realpath(entry.source), entry)
    return list(entries.values())


def _walk(root: str, out: str | None) -> Iterator[Entry]:
    unreadable: list[OSError] = []
    skipped = out and os.path.realpath(out)
    for folder, children, files in os.walk(root, onerror=unreadable.append):
        children[:] = sorted(
            name
            for name in children
            if name[0] != "." and os.path.realpath(os.path.join(folder, name)) != skipped
        )
        for name in sorted(files):
            if name[0] != "." and _suffix(name) in (".imi", *_PROPERTY_SUFFIXES):
                path = os.path.join(folder, name)
                yield Entry(path, os.path.relpath(path, root))
    for error in unreadable:
        problem = Diagnostic(f"cannot read this folder: {error.strerror}", error.filename)
        yield Entry(error.filename, "", reasons=(problem,))


class _Folder:
    """The sources that go to one folder. Its properties are checked against its models."""

    def __init__(
        self, entries: list[Entry], destinations: dict[str, str], included: dict[str, list[Entry]]
    ) -> None:
        self._models = [entry for entry in entries if _suffix(entry.source) not in _PROPERTY_SUFFIXES]
        self._properties = [entry for entry in entries if _suffix(entry.source) in _PROPERTY_SUFFIXES]
        self._destinations = destinations
        self._included = included
        self._trees: dict[str, tree.Model] = {}

    @cached_property
    def _taken(self) -> set[str]:
        """The words that a renamed keyword could run into."""
        words: set[str] = set()
        for entry in self._models + self._properties:
            with suppress(FileError):
                words.update(word for word in re.findall(r"\w+", read_text(entry.source)) if word[-1] == "_")
        return words

    def migrate(self, version: str | None) -> None:
        documents = []
        for entry in self._properties:
            try:
                text = read_text(entry.source, "property")
                documents.append((entry, PropertyDocument(entry.source, text, _suffix(entry.source))))
            except ImitpyError as error:
                entry.refuse(error)
        clashes = {document.tokens[index] for _, document in documents for index in document.clashes}
        for entry in self._models:
            try:
                self._migrate_model(entry, version, Context(self._destinations, clashes, self._taken))
            except ImitpyError as error:
                entry.refuse(error)
        for entry, document in documents:
            try:
                self._migrate_property(entry, document)
            except ImitpyError as error:
                entry.refuse(error)

    def _migrate_model(self, entry: Entry, version: str | None, context: Context) -> None:
        readings = [read_as(entry.source, version)] if version else []
        if not readings or readings[0].error:
            readings = [read_as(entry.source, each) for each in GRAMMARS]
        for path in {path for reading in readings for path in reading.opened[1:]}:
            self._included[path].append(entry)
        files, inline_property = migrate_model(readings, version, context)
        texts = {file.path: file.text for file in files}
        entry.outputs = list(files)
        try:
            model = parse_model_text(files[0].text, entry.path, lambda path, _: texts[os.path.normpath(path)])
            question = None
            if inline_property is not None:
                entry.outputs.append(Output(entry.source, f"{_stem(entry.path)}.imiprop", inline_property))
                question = parse_property_text(inline_property, entry.outputs[-1].path)
            lower(model, question)
        except ImitpyError as error:
            raise _failed_check(entry, "it would not be a valid model in 3.4", error) from None
        self._trees[entry.path] = model

    def _migrate_property(self, entry: Entry, document: PropertyDocument) -> None:
        names.rename(document, document.clashes, self._taken)
        ending = VALUATION_FILES.get(_suffix(entry.source))
        path = _stem(entry.path) + ending[0] if ending else entry.path
        text = document.finish()
        entry.outputs = [Output(entry.source, path, text, tuple(document.notes))]
        question = parse_property_text(text, path)
        # Its model is the one with the most similar name, or else any that it fits.
        models = sorted(self._models, key=lambda model: -_likeness(model.path, entry.path))
        if models and models[0].reasons and _stem(models[0].path) == _stem(entry.path):
            raise MigrationError(Diagnostic(f"its model, {models[0].source}, is refused", entry.source))
        failure = None
        for model in (model for model in models if not model.reasons):
            try:
                lower(self._trees[model.path], question)
                return
            except ImitpyError as error:
                failure = failure or _failed_check(
                    entry, f"it fits no model beside it, such as {model.source}", error
                )
        if failure:
            raise failure


def _failed_check(entry: Entry, summary: str, error: ImitpyError) -> MigrationError:
    return MigrationError(
        Diagnostic(f"{summary}; once migrated, it gives:", entry.source), *error.diagnostics
    )


def _share_out(entries: Sequence[Entry], included: dict[str, list[Entry]]) -> list[Entry]:
    """An included file is migrated with the models that include it, and not as a model of its own."""
    kept = []
    for entry in entries:
        includers = included.get(os.path.realpath(entry.source), [])
        if not includers:
            kept.append(entry)
        elif all(includer.reasons for includer in includers):
            problem = Diagnostic(f"it is a part of {includers[0].source}, which is refused", entry.source)
            its_own = entry.reasons if os.path.realpath(includers[0].source) in included else ()
            kept.append(Entry(entry.source, entry.path, reasons=(problem, *its_own)))
    return kept


def _refuse_overwrites(entries: Sequence[Entry], out: str | None, sources: set[str]) -> None:
    claimed: dict[str, Output] = {}
    for entry in entries:
        own = {output.path: output for output in entry.outputs}
        for output in entry.outputs:
            rival = claimed.get(output.path, own[output.path])
            if rival.text != output.text:
                reason = f"another {output.path} comes from {rival.source}; migrate the two apart"
            elif out is not None and os.path.realpath(os.path.join(out, output.path)) in sources:
                reason = f"{os.path.join(out, output.path)} is a source; give another `--out`"
            else:
                continue
            entry.refuse(MigrationError(Diagnostic(reason, entry.source)))
            break
        for output in entry.outputs:
            claimed.setdefault(output.path, output)


def _likeness(a: str, b: str) -> int:
    """How many characters two file names start with in common, and one more if they have one stem."""
    pairs = zip(f"{_stem(a)}/", f"{_stem(b)}/", strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _stem(path: str) -> str:
    return os.path.splitext(path)[0]


def _suffix(path: str) -> str:
    return os.path.splitext(path)[1].lower()
