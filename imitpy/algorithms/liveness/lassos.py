"""The two searches for infinite runs, which cycle and until properties share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from imitpy.algorithms.findings import Findings
from imitpy.algorithms.task import Task
from imitpy.explore.components import Transition, components, tour
from imitpy.explore.graph import State, ZoneGraph
from imitpy.explore.ndfs import Hooks, NestedSearch
from imitpy.explore.search import Strategy
from imitpy.explore.system import System
from imitpy.semantics.product import Configuration
from imitpy.semantics.recurrence import Recurrence
from imitpy.stopping import Stop

_GROWTH = 1.25  # by which a graph grows between two looks at its components


class Accepted(NamedTuple):
    """Strongly connected transitions, in which a cycle is accepting if it takes the `required` ones."""

    component: Sequence[Transition]
    required: Sequence[Transition]


Acceptance: TypeAlias = Callable[[Sequence[Transition]], Iterable[Accepted]]


def visiting(conditions: Sequence[Callable[[Configuration], bool]]) -> Acceptance:
    """Accepts the cycles on which each condition holds somewhere."""

    def accept(component: Sequence[Transition]) -> Iterable[Accepted]:
        found = [next((t for t in component if holds(t[0].configuration)), None) for holds in conditions]
        if all(found):
            yield Accepted(component, list(dict.fromkeys(filter(None, found))))

    return accept


def prefers_layers(task: Task) -> bool:
    """Whether the options ask for the breadth-first search. Only that one can merge."""
    merge, algorithm = task.options.merge, task.options.cycle_algorithm
    return algorithm == "BFS" or (algorithm is None and merge is not None and merge.merges)


class Lassos:
    """Adds to `findings` the valuations that have an infinite run. `discover` is as in `Search.run`."""

    def __init__(
        self,
        task: Task,
        system: System,
        strategy: Strategy,
        findings: Findings,
        recurrence: Recurrence,
        discover: Callable[[State], bool] = lambda _: True,
    ) -> None:
        if strategy.merge.merges and strategy.comparison == "equality":
            # A state within a visited one would merge with it, and be expanded again on each turn of a loop.
            strategy = strategy._replace(comparison="inclusion")
        self._task, self._system, self._strategy = task, system, strategy
        self._findings, self._recurrence, self._discover = findings, recurrence, discover
        # Whether a transition may lead to a larger zone than it reaches, and so close a false cycle.
        self._widens = strategy.merge.merges or strategy.comparison not in ("equality", "none")

    def depth_first(self, accepting: Callable[[Configuration], bool]) -> None:
        task, findings = self._task, self._findings
        if self._strategy.merge.merges:
            task.warnings.append("the nested depth-first search does not merge states")
        if task.options.comparison is not None:
            task.warnings.append("`-comparison` has no effect on the nested depth-first search")
        hooks = Hooks(accepting, self._discover, findings.worthwhile, self._add_cycle)
        strategy = self._strategy
        if strategy.depth_limit is not None:  # IMITATOR's nested search has the initial state at depth 0
            strategy = strategy._replace(depth_limit=strategy.depth_limit + 1)
        search = NestedSearch(self._system, findings.parameters, strategy, task.watch, hooks)
        task.graph = search.graph
        search.run()

    def breadth_first(self, acceptance: Acceptance, *, diverging: bool = False) -> None:
        """`diverging` says that the acceptance stands for runs in which time grows without bound."""
        if self._widens:
            self._findings.may_exceed = True
            cause = "merging" if self._strategy.merge.merges else f"`-comparison {self._strategy.comparison}`"
            self._task.warnings.append(
                f"{cause} can close a cycle that no run follows, so the result is not exact"
            )
        search, statistics = self._task.search(self._system, self._strategy), self._task.watch.statistics
        due = 0.0

        def worthwhile(state: State) -> bool:
            nonlocal due
            if statistics.computed_states >= due:
                due = statistics.computed_states * _GROWTH
                self._add_components(search.graph, acceptance, diverging)
            return self._findings.worthwhile(state)

        try:
            search.run(self._discover, worthwhile)
        except Stop as stop:
            if str(stop).startswith(("depth limit", "states limit")):
                self._add_components(search.graph, acceptance, diverging)
            raise
        self._add_components(search.graph, acceptance, diverging)

    def _add_components(self, graph: ZoneGraph, acceptance: Acceptance, diverging: bool) -> None:
        for component in components(graph.transitions()):
            self._task.watch.check()
            # Under equality the states of a component all have the same valuations.
            if not self._widens and self._findings.covers(component[0][0].zone):
                continue
            for accepted in acceptance(component):
                if self._widens:
                    self._add_transitions(accepted.component)
                else:
                    self._add_cycle(tour(*accepted), diverging=diverging)
                    break

    def _add_transitions(self, transitions: Sequence[Transition]) -> None:
        """Add every valuation that can take one of the transitions."""
        taken = {(source, move) for source, move, _ in transitions}
        for source in dict.fromkeys(source for source, _, _ in transitions):
            self._task.watch.check()
            if not self._findings.covers(source.zone):
                for move, _, zone in self._system.successors(source.configuration, source.zone):
                    if (source, move) in taken:
                        self._findings.add(zone)

    def _add_cycle(self, cycle: list[Transition], *, diverging: bool = False) -> None:
        findings, recurrence = self._findings, self._recurrence
        zone = cycle[0][0].zone.forget(self._strategy.ignored_axes)
        if not (recurrence.has_regions or findings.may_exceed or findings.covers(zone)):
            lap = [(source.configuration, move) for source, move, _ in cycle]
            if not recurrence.repeats(zone, lap, diverging=diverging):
                findings.may_exceed = True
                self._task.warnings.append(
                    "a cycle of zones could not be shown to hold an infinite run, so the result is not exact"
                )
        findings.add(zone)
