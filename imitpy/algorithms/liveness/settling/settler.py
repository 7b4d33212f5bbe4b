"""Runs the proofs beside a search for cycles, and tells it which valuations are still open."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from math import inf

from imitpy.algorithms.findings import Findings
from imitpy.algorithms.liveness.settling.persistence import approaching, persistent
from imitpy.algorithms.liveness.settling.ranking import Part, lasting
from imitpy.algorithms.liveness.settling.survey import Effort, ExhaustedError, Seed, survey
from imitpy.errors import EvaluationError
from imitpy.explore.components import CycleGoal, Transition
from imitpy.explore.graph import State
from imitpy.explore.system import System
from imitpy.explore.watch import Watch
from imitpy.geometry.cover import Cover
from imitpy.geometry.zone import Zone
from imitpy.semantics.product import Configuration

_ALLOWANCE = 1000  # operations that the proofs may take at once, and one more for every `_SHARE` states
_SHARE = 4
_DRIFT = 64  # zones of one configuration, which suggest that there will be no last one
_FEW = 8  # zones of open valuations, up to which a search starts again on them alone


class Settler:
    """Adds valuations with an accepting run from the seeds to `findings`, and excludes some with none."""

    def __init__(
        self, system: System, seeds: Sequence[Seed], goal: CycleGoal, findings: Findings, watch: Watch
    ) -> None:
        self._system, self._seeds, self._goal, self._findings = system, seeds, goal, findings
        self._watch, self._effort = watch, Effort(watch)
        self._candidates: list[Zone] | None = None  # hold all the valuations still to find, once some are out
        self._persistent: dict[Configuration, Cover] = {}  # points that have an accepting run
        self._siblings: Counter[Configuration] = Counter()
        self._attempt: Iterator[None] | None = None
        self._next_attempt = self._next_restart = 0
        self._attempts, self._narrowed = 0, False

    def worthwhile(self, state: State) -> bool:
        """Whether a reachable state has an open valuation. First the proofs take their share of the work."""
        done = self._watch.statistics.computed_states
        if self._attempt or done >= self._next_attempt:
            self._advance(_ALLOWANCE + done // _SHARE)
        if not self._is_open(state.zone):
            return False
        return not self._collect(state.configuration, state.zone) or self._is_open(state.zone)

    def restart(self, state: State) -> list[Seed]:
        """The seeds at just the open valuations, if a search at this state had better go back."""
        done = self._watch.statistics.computed_states
        self._siblings[state.configuration] += not state.expanded
        if not self._narrowed or done < self._next_restart or self._siblings[state.configuration] < _DRIFT:
            return []
        self._narrowed, self._next_restart = False, 2 * done
        if len(pieces := self._open()) > _FEW:
            return []
        self._siblings.clear()
        cut = ((at, zone.where(piece.rows())) for at, zone in self._seeds for piece in pieces)
        return [(at, zone) for at, zone in cut if not zone.is_empty()]

    def settles(self, zone: Zone) -> bool:
        """Whether a zone has no open valuation, once the proofs have had some work beyond their share."""
        if self._is_open(zone):
            self._advance(self._effort.spent + _ALLOWANCE)
        return not self._is_open(zone)

    def _is_open(self, zone: Zone) -> bool:
        if self._candidates is None:
            return not self._findings.covers(zone)
        shadow = zone.project(self._findings.parameters)
        shared = (shadow & candidate for candidate in self._candidates if shadow.meets(candidate))
        return not all(self._findings.covers(part.embed(zone.dimension)) for part in shared)

    def _advance(self, allowance: int) -> None:
        if self._effort.spent > allowance:
            return
        self._attempt = self._attempt or self._try_each()
        for _ in self._attempt:
            if self._effort.spent > allowance:
                return
        self._attempt, self._next_attempt = None, 2 * self._watch.statistics.computed_states

    def _open(self) -> list[Zone]:
        pieces = Cover()
        for piece in self._findings.undecided():
            for candidate in [piece] if self._candidates is None else self._candidates:
                self._effort.spent += 1
                pieces.add(piece & candidate, merge=True)
        return list(pieces)

    def _try_each(self) -> Iterator[None]:
        """One attempt on each zone of open valuations, and a second on what that leaves of it."""
        self._attempts += 1
        self._effort.precision = 2**self._attempts - 2
        tried: list[Zone] = []
        for _ in range(2):
            waiting, left = self._open(), list[Zone]()
            while waiting:
                piece = waiting.pop()
                remains = [piece]
                if piece not in tried:
                    tried.append(piece)
                    with suppress(EvaluationError):  # perhaps in a state that is not really reachable
                        remains = yield from self._try(piece)
                left += remains
                if not Cover(remains).covers(piece):
                    self._candidates, self._narrowed = waiting + left, True

    def _try(self, valuations: Zone) -> Generator[None, None, list[Zone]]:
        """Collect what can be shown about some valuations, and return those of them that are not excluded."""
        effort, goal, parameters = self._effort, self._goal, valuations.dimension
        effort.allow(inf)
        graph = yield from survey(self._system, self._seeds, valuations, effort)
        remains = Cover(
            zone.project(parameters) for s in graph for zone in goal.verdicts(s.configuration, s.zone)
        )
        transitions = graph.transitions()
        effort.allow(budget := _ALLOWANCE + effort.spent)
        parts = lasting(transitions, valuations, goal.acceptance, effort)
        for part in parts:
            yield
            effort.allow(budget // len(parts) + _ALLOWANCE)
            for zone in self._examine(transitions, part):
                remains.add(zone, merge=True)
        return list(remains)

    def _examine(self, transitions: Sequence[Transition], part: Part) -> list[Zone]:
        """Collect valuations whose runs lead to the part and stay. Return a superset of all those that do."""
        parameters, remains = part.valuations.dimension, [part.valuations]
        if self._findings.covers(part.valuations.embed(self._seeds[0][1].dimension)):
            return []
        with suppress(ExhaustedError):
            points = approaching(transitions, part, self._effort)
            starts: dict[Configuration, list[Zone]] = {}
            for state, zones in points.items():
                starts.setdefault(state.configuration, []).extend(zones)
            remains = [(z & seed).project(parameters) for at, seed in self._seeds for z in starts.get(at, ())]
            if self._goal.conditions:
                for at, zone in persistent(transitions, part, self._goal.conditions, points, self._effort):
                    self._persistent.setdefault(at, Cover()).add(zone)
                for seed in self._seeds:
                    self._collect(*seed)
        return remains

    def _collect(self, configuration: Configuration, zone: Zone) -> bool:
        """Add the valuations of a reachable zone's persistent points, and say whether it has any."""
        known = self._persistent.get(configuration)
        shared = [zone & other for other in known.near(zone) if zone.meets(other)] if known else []
        for points in shared:
            self._findings.add(points)
        return bool(shared)
