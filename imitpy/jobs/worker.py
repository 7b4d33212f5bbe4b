"""One run of `imitpy MODEL [PROPERTY]`, as its worker process does it."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from imitpy.api.problem import Problem, solve
from imitpy.checking.load import Loaded
from imitpy.cli.arguments import Request
from imitpy.cli.console import Console
from imitpy.errors import FileError, ImitpyError
from imitpy.files import write_atomically
from imitpy.jobs import outputs
from imitpy.jobs.extras import Extras
from imitpy.jobs.settings import distributed, options_of
from imitpy.jobs.snapshots import Snapshots
from imitpy.jobs.supervisor import Link
from imitpy.model.metrics import metrics
from imitpy.results.result import Answer, Outcome, Result, Soundness
from imitpy.stopping import Stop
from imitpy.syntax.parser import parse_model_file, parse_property_file

_COLLECT_AFTER = 1_000_000  # allocations; a search makes few cycles, so collecting often finds nothing


def _read_problem(request: Request) -> Problem:
    flags = request.flags
    model = parse_model_file(request.files[0])
    problem = Problem(model, "-no-var-autoremove" not in flags, "-sync-auto-detect" in flags)
    return problem.fixing(flags.get("--set", {}))


def _resume_collecting() -> None:
    """Turn the garbage collector back on after loading, for new objects only."""
    gc.freeze()
    gc.set_threshold(_COLLECT_AFTER, 20, 50)
    gc.enable()


def nothing_found(mode: str, parameters: Sequence[str] = (), termination: str = "") -> Result:
    """A result that is sound whatever the property: no valuation is known to be good."""
    from imitpy.geometry.region import Region

    good = Answer(Region(len(parameters)), Soundness.UNDER) if mode == "synthesis" else None
    return Result(tuple(parameters), good, termination=termination)


class Job:
    def __init__(self, request: Request, console: Console, link: Link) -> None:
        self._request, self._console, self._link = request, console, link
        self._origin = outputs.origin_of(request)
        self._inputs = list(request.files)
        self._concluded = False

    def run(self) -> int:
        """The exit code. An error that comes before the result takes its place in the files."""
        try:
            self._link.arm()
            self._work()
        except ImitpyError as error:
            self._link.disarm()
            self._console.fail(error)
            with contextlib.suppress(FileError):
                if not self._concluded:
                    outputs.require_writable(outputs.result_paths(self._request), self._inputs)
                    self._conclude(error)
            return 1
        return 0

    def _work(self) -> None:
        request, start = self._request, self._console.seconds
        problem = _read_problem(request)
        self._inputs += [file.name for file in problem.model.sources.files]
        if request.mode == "translation":
            self._translate(problem)
            return
        loaded = problem.load(parse_property_file(request.files[1]) if request.mode == "synthesis" else None)
        for warning in loaded.warnings:
            self._console.warn(warning)
        flags = self._flags_for(loaded.property.kind if loaded.property else request.mode)
        extras = Extras(request.prefix, flags)
        outputs.require_writable([*outputs.result_paths(request), *extras.paths()], self._inputs)
        extras.require_tools()
        self._origin = self._origin._replace(
            metrics=metrics(loaded.network),
            warnings=loaded.warnings,
            loading_seconds=self._console.seconds - start,
        )
        if request.mode == "checksyntax":
            self._conclude(None)
            return
        result = self._analyse(loaded, flags)
        for text in result.warnings:
            self._console.warn(text)
        self._conclude(result)
        self._write(extras.files(result, self._origin, loaded.network.listing))

    def _flags_for(self, job: str) -> dict[str, Any]:
        for note in self._request.notes(job):
            self._console.warn(note, "note")
        return self._request.flags_for(job)

    def _translate(self, problem: Problem) -> None:
        from imitpy.cli.translate import translations

        self._flags_for("translation")
        found = translations(self._request, problem, self._console)
        self._link.disarm()
        self._write(
            (self._request.prefix + suffix, text) for one in found for suffix, text in one.files.items()
        )
        for translation in found:
            if translation.failure:
                raise translation.failure

    def _analyse(self, loaded: Loaded, flags: Mapping[str, Any]) -> Result:
        limit = flags.get("-cart-time-limit", flags.get("-time-limit"))
        deadline = None if limit is None else self._console.started + limit
        blank = nothing_found(self._request.mode, loaded.network.parameters)
        local = options_of(flags)
        snapshots = Snapshots(
            self._link, self._console, deadline, blank, self._report, patient=local.keep_state_space
        )
        _resume_collecting()
        with distributed(local, flags) as options:
            try:
                result = solve(loaded, options, snapshots.tick, snapshots.found)
                self._link.disarm()
            except Stop as stop:  # the analysis was already winding up at another limit
                result = snapshots.result(str(stop))
        return result

    def _report(self, outcome: Outcome) -> outputs.Report:
        return outputs.report(self._request, outcome, self._origin, self._console)

    def _conclude(self, outcome: Outcome) -> None:
        """Write the result. What follows, such as a picture, is not bound by the time limit."""
        self._link.disarm()
        self._concluded = True
        report = self._report(outcome)
        self._link.send(report, None)
        outputs.publish(report, self._console)
        self._link.send(outputs.PUBLISHED, None)

    def _write(self, files: Iterable[tuple[str, str | bytes]]) -> None:
        for path, content in files:
            outputs.require_writable([path], self._inputs)
            write_atomically(path, content)
            self._console.say(f"Wrote {path}")
